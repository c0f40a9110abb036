import { statSync } from 'node:fs';
import { messageOf } from '../errors.ts';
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
  #unkept = 0;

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

  get path(): string {
    return this.settings.path;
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
    if (this.#unkept > 0)
      this.surroundings.log.error(`Audit records that never reached ${this.path}.refused: ${this.#unkept}.`);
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
    const { log } = this.surroundings;
    if (!this.#hasOverflowed)
      log.warn(`Strangers are refused so often that it is recorded in ${path}.refused.`);
    this.#hasOverflowed = true;
    try {
      this.#overflow.append(bytes, now);
    } catch (error) {
      // To wait for this file would hold up the records that matter more.
      if (this.#unkept++ === 0) log.error(`The audit log cannot reach ${path}.refused: ${messageOf(error)}.`);
    }
  }
}
