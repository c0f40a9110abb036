import { statSync } from 'node:fs';
import { Backlog, type Surroundings } from './backlog.ts';
import { type AuditRecord, type Handler, textOf } from './entry.ts';
import { RotatingFile } from './rotating-file.ts';
import type { FileSettings } from './settings.ts';

const MIB = 2 ** 20;
const OVERFLOW = { by: 'size', size: 10 * MIB, kept: 1 } as const;
/** For each byte of other records, strangers may add this much. */
const STRANGERS_SHARE = 0.25;

/** Writes to a file. What strangers cause beyond their share of it goes to a small file of its own. */
export class FileHandler implements Handler {
  readonly #file: RotatingFile;
  readonly #overflow: RotatingFile;
  readonly #backlog: Backlog;
  readonly #mostAllowance: number;
  /** The bytes that strangers may still add to the main file. */
  #allowance: number;
  #hasOverflowed = false;

  constructor(
    private readonly settings: FileSettings,
    private readonly surroundings: Surroundings,
  ) {
    const { path, rotation } = settings;
    this.#file = new RotatingFile(path, rotation);
    this.#overflow = new RotatingFile(`${path}.refused`, OVERFLOW);
    this.#backlog = new Backlog(path, surroundings, () => this.#flush());
    this.#allowance = this.#mostAllowance = Math.min(MIB, rotation.by === 'size' ? rotation.size / 4 : MIB);
  }

  get isFailing(): boolean {
    return this.#backlog.isFailing;
  }

  write(record: AuditRecord): void {
    const bytes = Buffer.from(`${textOf(record, this.settings.format)}\n`);
    this.#backlog.add({ bytes, isStrangers: record.isStrangers });
    this.#flush();
  }

  close(): Promise<void> {
    this.#flush();
    this.#backlog.close();
    return Promise.resolve();
  }

  #flush(): void {
    const now = new Date(this.surroundings.clock.now());
    try {
      for (let next = this.#backlog.first; next; next = this.#backlog.first) {
        if (next.isStrangers) this.#appendStrangers(next.bytes, now);
        else this.#append(next.bytes, now, STRANGERS_SHARE);
        this.#backlog.shift();
      }
    } catch (error) {
      return this.#backlog.failed(error);
    }
    this.#backlog.caughtUp();
  }

  #append(bytes: Buffer, now: Date, worth: number): void {
    this.#file.append(bytes, now);
    this.#allowance = Math.min(this.#mostAllowance, this.#allowance + worth * bytes.length);
  }

  #appendStrangers(bytes: Buffer, now: Date): void {
    const { path } = this.settings;
    // Nothing can be made beside a device such as /dev/stdout.
    if (bytes.length <= this.#allowance || statSync(path, { throwIfNoEntry: false })?.isFile() === false) {
      return this.#append(bytes, now, -1);
    }
    this.#overflow.append(bytes, now);
    if (!this.#hasOverflowed)
      this.surroundings.log.warn(
        `Strangers are refused so often that the audit log records it in ${path}.refused.`,
      );
    this.#hasOverflowed = true;
  }
}
