import type { Readable, Writable } from 'node:stream';
import { codeOf, messageOf } from '../../../shared/errors.ts';
import { harmless } from './harmless.ts';
import { clip, inColumns } from './table.ts';

export type OutputStream = Writable & { isTTY?: boolean; columns?: number; rows?: number };

/** The parts of `process` that the shell uses. */
export interface Streams {
  readonly stdin: Readable & { isTTY?: boolean; setRawMode?: (raw: boolean) => unknown };
  readonly stdout: OutputStream;
  readonly stderr: OutputStream;
  readonly env: Readonly<Record<string, string | undefined>>;
}

/** A terminal that can be drawn on. */
export interface Screen {
  readonly stream: OutputStream;
  readonly colour: boolean;
}

const DEFAULT_WIDTH = 80;

/** Results go to standard output, and the shell's own remarks to standard error. */
export class Output {
  private fault?: unknown;

  constructor(private readonly streams: Streams) {
    // A reader that goes away must not stop a script halfway through its changes.
    streams.stdout.on('error', (error) => (this.fault ??= error));
    streams.stderr.on('error', () => undefined);
  }

  /** Whether results can no longer be written. */
  get closed(): boolean {
    return this.fault !== undefined;
  }

  get screen(): Screen | undefined {
    const { stderr, env } = this.streams;
    return stderr.isTTY && env.TERM !== 'dumb' ? { stream: stderr, colour: !env.NO_COLOR } : undefined;
  }

  /** Whether a person would see a question. */
  get isTerminal(): boolean {
    return this.streams.stderr.isTTY === true;
  }

  get env(): Streams['env'] {
    return this.streams.env;
  }

  /** Does nothing where there is no screen. */
  clear(): void {
    this.screen?.stream.write('\x1b[H\x1b[2J');
  }

  write(text: string): void {
    const { stdout } = this.streams;
    if (!this.closed) stdout.write(stdout.isTTY ? harmless(text) : text);
  }

  print(text: string): void {
    this.write(`${text}\n`);
  }

  /** In columns on a terminal, and otherwise one to a line. */
  list(names: readonly string[]): void {
    const { isTTY, columns } = this.streams.stdout;
    for (const line of isTTY ? inColumns(names, columns || DEFAULT_WIDTH) : names) this.print(line);
  }

  /** On a terminal, a row loses its end rather than wrap. */
  table(rows: readonly string[]): void {
    const { isTTY, columns } = this.streams.stdout;
    for (const row of rows) this.print(isTTY ? clip(row, columns || DEFAULT_WIDTH) : row);
  }

  complain(text: string): void {
    this.streams.stderr.write(`${harmless(text)}\n`);
  }

  warn(text: string): void {
    this.complain(`Warning: ${text}`);
  }

  /** Waits until the reader has taken all results so far. */
  async drain(): Promise<void> {
    const fault = this.closed ? undefined : await written(this.streams.stdout);
    this.fault ??= fault ?? undefined;
  }

  /** Waits for both streams. False where results were lost that somebody wanted. */
  async flush(): Promise<boolean> {
    await this.drain();
    const lost = this.closed && codeOf(this.fault) !== 'EPIPE';
    if (lost) this.complain(`The output cannot be written: ${messageOf(this.fault)}.`);
    await written(this.streams.stderr);
    return !lost;
  }
}

function written(stream: OutputStream): Promise<Error | null | undefined> {
  return new Promise((resolve) => stream.write('', resolve));
}
