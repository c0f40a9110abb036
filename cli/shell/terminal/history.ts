import { appendFileSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { codeOf, messageOf, Refusal } from '../../../shared/errors.ts';
import { stateFile } from '../state-folder.ts';
import type { Streams } from './output.ts';

const HEADING = '# Reeve command history, format 1';
const MOST_COMMANDS = 500;
const LONGEST_SAVED = 4096;
const SECRET =
  /pass(w|phrase)|[^a-z](pass|pwd?)\b|secret|credential|clear-text|token|(api|access|private).?key|:\/\/[^\s/@]*:[^\s/@]*@/i;

/** The commands that were typed. Shells that run side by side each append to the one file. */
export class History {
  enabled = true;
  private loaded?: string[];
  private file?: string;

  constructor(
    env: Streams['env'],
    private readonly warn: (text: string) => void,
  ) {
    this.file = stateFile(env, 'cli-history');
  }

  /** The oldest first. */
  get commands(): readonly string[] {
    return (this.loaded ??= this.withFile(readCommands)?.slice(-MOST_COMMANDS) ?? []);
  }

  /** A command that may hold a secret, by its words or by the `place` it was typed at, stays off the disk. */
  add(command: string, place: string): void {
    if (!this.enabled || command === this.commands.at(-1)) return;
    this.loaded = [...this.commands, command].slice(-MOST_COMMANDS);
    if (command.length > LONGEST_SAVED || SECRET.test(command) || SECRET.test(place)) return;
    this.withFile((file) => save(file, command));
  }

  clear(): void {
    const { file } = this;
    this.loaded = [];
    try {
      if (file !== undefined) rmSync(file, { force: true });
    } catch (error) {
      throw new Refusal(`${file} cannot be removed: ${messageOf(error)}.`);
    }
  }

  /** A file that cannot be used is reported once, and the shell goes on without it. */
  private withFile<Result>(use: (file: string) => Result): Result | undefined {
    try {
      return this.file === undefined ? undefined : use(this.file);
    } catch (error) {
      this.warn(`The history is not kept in ${this.file}: ${messageOf(error)}.`);
      this.file = undefined;
      return undefined;
    }
  }
}

function readCommands(file: string): string[] {
  try {
    const [heading = HEADING, ...commands] = readFileSync(file, 'utf8').match(/[^\r\n]+/g) ?? [];
    if (heading.trim() !== HEADING) throw new Refusal('the file has another format');
    return commands.filter((command) => !/[^\P{Cc}\t]/u.test(command));
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return [];
    throw error;
  }
}

function save(file: string, command: string): void {
  const saved = readCommands(file);
  if (saved.length > 0 && saved.length < MOST_COMMANDS) return appendFileSync(file, `${command}\n`);
  mkdirSync(dirname(file), { recursive: true, mode: 0o700 });
  const staged = `${file}.${process.pid}`;
  const kept = [...saved, command].slice(-MOST_COMMANDS);
  writeFileSync(staged, `${[HEADING, ...kept].join('\n')}\n`, { mode: 0o600 });
  renameSync(staged, file);
}
