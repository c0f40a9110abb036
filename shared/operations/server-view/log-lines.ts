import { constants } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { TextDecoder } from 'node:util';
import { messageOf } from '../../errors.ts';
import { OperationError } from '../../model/operation.ts';

export interface LineRequest {
  /** May be infinite. */
  readonly lines: number;
  readonly skip: number;
  /** Whether `lines` and `skip` count from the end. */
  readonly tail: boolean;
  readonly encoding: string;
}

const LIMIT_MIB = 16;
const MAX_LINES = 500_000;
const FIRST_WINDOW = 64 * 1024;

/** Reads ever more of one end of a file, until that holds the lines which are asked for. */
export async function readLines(path: string, request: LineRequest): Promise<string[]> {
  const decoder = decoderFor(request.encoding);
  const file = await open(path, constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK).catch(
    (error: unknown) => {
      throw new OperationError(`The log file cannot be read: ${messageOf(error)}`);
    },
  );
  try {
    const { size } = await file.stat();
    for (let window = FIRST_WINDOW; window <= LIMIT_MIB * 1024 * 1024; window *= 2) {
      const whole = window >= size;
      const start = request.tail && !whole ? size - window : 0;
      const text = decoder.decode(await readAt(file, start, Math.min(window, size)));
      const lines = wholeLines(text, { cutAtStart: start > 0, cutAtEnd: !request.tail && !whole });
      if (whole || lines.length >= request.skip + request.lines) return chosen(lines, request);
      if (lines.length > MAX_LINES) break;
    }
  } finally {
    await file.close();
  }
  throw new OperationError(
    `A read reaches ${LIMIT_MIB} MiB or ${MAX_LINES} lines into ${path}. Ask for fewer lines, or copy the file from its host.`,
  );
}

function decoderFor(encoding: string): TextDecoder {
  try {
    return new TextDecoder(encoding);
  } catch {
    throw new OperationError(`'${encoding}' is not a known encoding. Use one such as UTF-8 or ISO-8859-1.`);
  }
}

async function readAt(file: FileHandle, start: number, length: number): Promise<Buffer> {
  const { buffer, bytesRead } = await file.read(Buffer.allocUnsafe(length), 0, length, start);
  return buffer.subarray(0, bytesRead);
}

function wholeLines(
  text: string,
  { cutAtStart, cutAtEnd }: Record<'cutAtStart' | 'cutAtEnd', boolean>,
): string[] {
  const lines = text.split(/\r?\n/);
  if (cutAtEnd || lines.at(-1) === '') lines.pop();
  return cutAtStart ? lines.slice(1) : lines;
}

function chosen(all: readonly string[], { lines, skip, tail }: LineRequest): string[] {
  if (!tail) return all.slice(skip, skip + lines);
  const end = Math.max(0, all.length - skip);
  return all.slice(Math.max(0, end - lines), end);
}
