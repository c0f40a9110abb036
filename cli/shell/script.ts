import { createReadStream } from 'node:fs';
import { buffer } from 'node:stream/consumers';
import { messageOf, Refusal } from '../../shared/errors.ts';
import { decodeFile } from '../../shared/files/text.ts';
import { endsInEscape } from './syntax/scanner.ts';

export interface Line {
  readonly text: string;
  /** The file and line number, where there is one. */
  readonly place?: string;
}

const MAX_SCRIPT_BYTES = 16 * 1024 * 1024;
const MAX_COMMAND_LENGTH = 1_000_000;
const LINE_END = /\r\n|\r|\n/;

/** Drops comments and empty lines, and joins a line that ends in a backslash to the next. */
export async function* commandsIn(lines: Iterable<Line> | AsyncIterable<Line>): AsyncGenerator<Line> {
  let begun: Line | undefined;
  for await (const line of lines) {
    const text = line.text.trim();
    // Only a person can end a continued line with an empty one. In a script it is passed over.
    if (text.startsWith('#') || (text === '' && !(begun && line.place === undefined))) continue;
    const whole = begun ? { ...begun, text: `${begun.text} ${text}` } : { ...line, text };
    begun = endsInEscape(text) ? { ...whole, text: whole.text.slice(0, -1) } : undefined;
    if (!begun) yield whole;
  }
  if (begun) {
    throw new Refusal(
      `${begun.place ?? 'The input'}: the last command ends in a backslash, so it was not run.`,
    );
  }
}

export function checkLength(command: string): string {
  if (command.length <= MAX_COMMAND_LENGTH) return command;
  throw new Refusal(
    `The command has more than ${MAX_COMMAND_LENGTH} characters, counting its variables. Split it.`,
  );
}

export async function fileLines(file: string): Promise<Line[]> {
  const bytes = await readInput(file);
  // DOS editors end a file with Ctrl-Z.
  const [text = ''] = decodeFile(bytes, file).text.split(/\cZ\s*$/);
  return text.split(LINE_END).map((line, index) => ({ text: line, place: `${file}:${index + 1}` }));
}

export async function readInput(file: string): Promise<Buffer> {
  // Read in order, not by size, so that a pipe such as /dev/stdin serves as a file too.
  if (file.includes('\0')) throw new Refusal('The name of a file cannot hold a NUL character.');
  const bytes = await buffer(createReadStream(file, { end: MAX_SCRIPT_BYTES })).catch((error: unknown) => {
    throw new Refusal(`${file} cannot be read: ${messageOf(error)}.`);
  });
  if (bytes.length > MAX_SCRIPT_BYTES) throw tooLong(file);
  return bytes;
}

/** Gives each line as soon as it has come, since the writer may be waiting for its answer. */
export async function* pipedLines(input: AsyncIterable<string | Buffer>): AsyncGenerator<Line> {
  let number = 0;
  for await (const text of completeLines(input)) {
    for (const line of text.replace(/\r?\n$/, '').split(LINE_END)) {
      yield { text: line, place: `stdin:${++number}` };
    }
  }
}

/** Cuts the input behind line ends. UTF-16 cannot be cut at a byte, so it is read whole. */
async function* completeLines(input: AsyncIterable<string | Buffer>): AsyncGenerator<string> {
  let pending = Buffer.alloc(0);
  for await (const chunk of input) {
    pending = Buffer.concat([pending, Buffer.from(chunk)]);
    if (pending.length > MAX_SCRIPT_BYTES) throw tooLong('Standard input');
    const end = pending.subarray(0, 4).includes(0) ? 0 : pending.lastIndexOf('\n') + 1;
    if (end > 0) yield decodeFile(pending.subarray(0, end), 'Standard input').text;
    pending = pending.subarray(end);
  }
  yield decodeFile(pending, 'Standard input').text;
}

function tooLong(source: string): Refusal {
  return new Refusal(`${source} has more than ${MAX_SCRIPT_BYTES / 1024 ** 2} MB, the CLI's limit.`);
}
