import { type FileHandle, open } from 'node:fs/promises';
import { Writable } from 'node:stream';
import { messageOf, Refusal } from '../../shared/errors.ts';
import { GREP } from './commands/grep.ts';
import { matching } from './pattern.ts';
import type { Shell } from './shell.ts';
import { type Arguments, parseArguments, unquote } from './syntax/arguments.ts';
import type { Redirection } from './syntax/redirection.ts';
import { Scanner } from './syntax/scanner.ts';
import { Output } from './terminal/output.ts';
import { substitute } from './variables.ts';

const MAX_FILTERS = 10;

/** Runs a command whose output goes through filters or to a file. A fault of those is found before it runs. */
export async function redirect(
  shell: Shell,
  { filters, file }: Redirection,
  run: () => Promise<void>,
): Promise<void> {
  if (filters.length > MAX_FILTERS) throw new Refusal(`A line may have at most ${MAX_FILTERS} filters.`);
  const resolve = (text: string): string => shell.settings.expressions.inOption(text);
  const searches: Arguments[] = [];
  for (const filter of filters) {
    const search = parseArguments(new Scanner(await substitute(shell, filter), 'grep'.length), GREP, resolve);
    grep('', search);
    searches.push(search);
  }
  const name = file && resolve(unquote(await substitute(shell, file.name)));
  const refuse = (error: unknown): never => {
    throw new Refusal(`${name} cannot be written: ${messageOf(error)}.`);
  };
  let target: FileHandle | undefined;
  if (name !== undefined && shell.connection.isDry) shell.output.warn(`A dry run does not write to ${name}.`);
  else if (name !== undefined) target = await open(name, file?.append ? 'a' : 'w').catch(refuse);
  try {
    const text = searches.reduce(grep, await capture(shell, run));
    if (target) await target.writeFile(text).catch(refuse);
    else shell.output.write(text);
  } finally {
    await target?.close();
  }
}

async function capture(shell: Shell, run: () => Promise<void>): Promise<string> {
  const { output } = shell;
  const { stdin, stderr, env } = shell.settings.streams;
  let text = '';
  const stdout = sink((chunk) => (text += chunk));
  shell.output = new Output({ stdin, env, stdout, stderr: sink((chunk) => stderr.write(chunk)) });
  try {
    await run();
    await shell.output.drain();
    return text;
  } finally {
    shell.output = output;
  }
}

function sink(take: (chunk: string) => void): Writable {
  return new Writable({
    decodeStrings: false,
    write(chunk: string, _encoding, done) {
      take(chunk);
      done();
    },
  });
}

function grep(text: string, given: Arguments): string {
  if (given.word === undefined) throw new Refusal('grep needs a pattern.');
  const lines = text === '' ? [] : text.replace(/\n$/, '').split('\n');
  const matched = matching(lines, given.word, { ignoreCase: given.has('--ignore-case') });
  const kept = lines
    .map((line, index) => (given.has('--line-number') ? `${index + 1}: ${line}\n` : `${line}\n`))
    .filter((_, index) => matched[index] !== given.has('--invert-match'));
  return given.has('--count') ? `${kept.length}\n` : kept.join('');
}
