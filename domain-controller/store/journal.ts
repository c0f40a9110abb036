import { setTimeout as sleep } from 'node:timers/promises';
import PQueue from 'p-queue';
import type { Logger } from 'pino';
import { Refusal } from '../../shared/errors.ts';
import { isDiskFull, writeFault } from '../../shared/storage/disk-full.ts';
import { firstLineOf, headOf, lineOf, replay } from './journal-text.ts';
import { LineFile } from './line-file.ts';
import {
  absorb,
  bootRecords,
  emptySummary,
  type JournalRecord,
  type SavedFile,
  type Summary,
} from './summary.ts';

const ROTATE_AT_BYTES = 8 * 1024 * 1024;
const RETRY_INTERVAL = 250;

/** An append-only file of JSON lines. At its cap it becomes `.1`, and a new one starts with its summary. */
export class Journal {
  readonly #turns = new PQueue({ concurrency: 1 });
  #batch?: { readonly records: JournalRecord[]; readonly written: Promise<void> };
  /** The lines of a start on a full disk. They go before the next that are written. */
  #owed = '';
  #isClosed = false;

  private constructor(
    private readonly path: string,
    private readonly file: LineFile,
    private readonly state: Summary,
    private readonly now: () => number,
    private readonly log: Logger,
  ) {}

  static async open(path: string, now: () => number, log: Logger): Promise<Journal> {
    const { file, text } = await LineFile.open(path, firstLineOf(emptySummary())).catch((error: unknown) => {
      throw new Refusal(`The journal ${path} cannot be opened: ${writeFault(error)}.`);
    });
    try {
      return new Journal(path, file, replay(path, text), now, log);
    } catch (error) {
      await file.close();
      throw error;
    }
  }

  get summary(): Readonly<Summary> {
    return this.state;
  }

  /** Opens a new epoch, and aborts what the last one left undecided. It comes before any `append`. */
  async recordBoot(file?: SavedFile): Promise<number> {
    const { epoch, records } = bootRecords(this.state, this.now(), file);
    const undecided = records.flatMap((record) => (record.type === 'aborted' ? record.transaction : []));
    try {
      await this.#write(records);
    } catch (error) {
      // A revision that no record holds could be given to another edit at the next start.
      if (!isDiskFull(error) || file?.revision !== this.state.file?.revision) throw this.#refusal(error);
      await this.#bootWithoutRoom(epoch, records);
    }
    for (const transaction of undecided) {
      this.log.warn(
        { transaction },
        `Undoing change ${transaction}, which was cut short before its verdict.`,
      );
    }
    return epoch;
  }

  /** Resolves once the record is on disk. A verdict that it rejects is never found by a later start. */
  async append(record: JournalRecord): Promise<void> {
    try {
      await this.#enqueue(record);
    } catch (error) {
      const refusal = this.#refusal(error);
      if (record.type === 'committed' && this.file.isInDoubt) await this.#outwaitDoubt(refusal);
      throw refusal;
    }
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    await this.#turns.add(() => this.file.takeBack()).catch(() => undefined);
    await this.#turns.onIdle();
    await this.file.close();
  }

  /** Only the epoch must be on disk: a transaction with no verdict counts as aborted anyway. */
  async #bootWithoutRoom(epoch: number, records: readonly JournalRecord[]): Promise<void> {
    await this.file.overwriteStart(headOf(epoch)).catch((error: unknown) => {
      throw this.#refusal(error);
    });
    this.#owed = this.#linesOf(records);
    for (const record of records) absorb(this.state, record);
    this.log.warn(`The disk of ${this.path} is full. Changes are refused until there is room.`);
  }

  /** Records that wait together share one write. */
  #enqueue(record: JournalRecord): Promise<void> {
    if (!this.#batch) {
      const records: JournalRecord[] = [];
      const written = this.#turns.add(async () => {
        await Promise.resolve();
        this.#batch = undefined;
        await this.#write(records);
      });
      this.#batch = { records, written };
    }
    this.#batch.records.push(record);
    return this.#batch.written;
  }

  async #write(records: readonly JournalRecord[]): Promise<void> {
    await this.file.takeBack();
    if (this.file.size > ROTATE_AT_BYTES) {
      await this.file.rotate(firstLineOf(this.state)).catch((error: unknown) => {
        this.log.warn(`The journal ${this.path} cannot be rotated, and grows on: ${writeFault(error)}.`);
      });
    }
    await this.file.append(this.#owed + this.#linesOf(records));
    this.#owed = '';
    for (const record of records) absorb(this.state, record);
  }

  /** While a verdict can be neither saved nor taken back, its change has neither failed nor succeeded. */
  async #outwaitDoubt({ message }: Refusal): Promise<void> {
    this.log.error(`${message} A change waits until the disk works again, or until the next start.`);
    while (this.file.isInDoubt) {
      if (this.#isClosed) await new Promise(() => undefined);
      await sleep(RETRY_INTERVAL);
      await this.#turns.add(() => this.file.takeBack()).catch(() => undefined);
    }
  }

  #linesOf(records: readonly JournalRecord[]): string {
    const time = new Date(this.now()).toISOString();
    return records.map((record) => lineOf(record, time)).join('');
  }

  #refusal(error: unknown): Refusal {
    return new Refusal(`The journal ${this.path} cannot be written: ${writeFault(error)}.`);
  }
}
