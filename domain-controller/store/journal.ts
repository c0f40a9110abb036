import { type FileHandle, link, open, readFile, rm } from 'node:fs/promises';
import PQueue from 'p-queue';
import { codeOf, messageOf, Refusal } from '../../shared/errors.ts';
import { writeAtomically } from '../../shared/storage/atomic-file.ts';
import { toJson } from '../../shared/values/json.ts';
import type { Entry } from './store.ts';

const FORMAT = 1;
const ROTATE_AT_BYTES = 8 * 1024 * 1024;
const VERDICTS_KEPT = 10_000;

/** `domain.xml` at a revision, by SHA-256. */
export interface SavedFile {
  readonly revision: number;
  readonly digest: string;
  /** Where the content lay when the verdict was recorded, and the digest of what it replaces. */
  readonly staged?: { readonly path: string; readonly replaces: string };
}

export type JournalRecord =
  | Entry
  | { readonly type: 'boot'; readonly epoch: number; readonly file?: SavedFile }
  | { readonly type: 'committed'; readonly transaction: string; readonly file?: SavedFile };

/** All that a controller needs to know of the records so far. It is the first line of each file. */
interface Summary {
  format: number;
  epoch: number;
  file?: SavedFile;
  committed: string[];
  /** Transactions with an intent and no verdict. */
  open: string[];
}

/** An append-only file of JSON lines. At its cap it becomes `.1`, and a new one starts with its summary. */
export class Journal {
  readonly #turns = new PQueue({ concurrency: 1 });
  #batch?: { readonly records: JournalRecord[]; readonly written: Promise<void> };

  private constructor(
    private readonly path: string,
    private readonly now: () => number,
    private readonly state: Summary,
    private handle: FileHandle,
    private size: number,
  ) {}

  static async open(path: string, now: () => number): Promise<Journal> {
    const bytes = await readFile(path).catch(async (error: unknown) => {
      if (codeOf(error) !== 'ENOENT') throw error;
      return begin(path, { format: FORMAT, epoch: 0, committed: [], open: [] });
    });
    // A crash may have torn the last line. It was never acknowledged, so it is written over.
    const whole = bytes.subarray(0, bytes.lastIndexOf('\n') + 1);
    return new Journal(path, now, replay(path, whole.toString()), await open(path, 'r+'), whole.length);
  }

  get summary(): Readonly<Summary> {
    return this.state;
  }

  /** Resolves once the record is on disk. Records that wait together share one write. */
  append(record: JournalRecord): Promise<void> {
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

  async close(): Promise<void> {
    await this.#turns.onIdle();
    await this.handle.close();
  }

  async #write(records: readonly JournalRecord[]): Promise<void> {
    const time = new Date(this.now()).toISOString();
    const bytes = Buffer.from(records.map((record) => `${lineOf(record, time)}\n`).join(''));
    try {
      if (this.size > ROTATE_AT_BYTES) await this.#rotate();
      for (let done = 0; done < bytes.length;) {
        done += (await this.handle.write(bytes, done, bytes.length - done, this.size + done)).bytesWritten;
      }
      await this.handle.datasync();
    } catch (error) {
      // A record whose writer was told that it failed must not be found after a restart.
      await this.handle.truncate(this.size).catch(() => undefined);
      throw new Refusal(`The journal ${this.path} cannot be written: ${messageOf(error)}`);
    }
    this.size += bytes.length;
    for (const record of records) absorb(this.state, record);
  }

  async #rotate(): Promise<void> {
    await rm(`${this.path}.1`, { force: true });
    await link(this.path, `${this.path}.1`);
    const { length } = await begin(this.path, this.state);
    const full = this.handle;
    this.handle = await open(this.path, 'r+');
    this.size = length;
    await full.close();
  }
}

async function begin(path: string, summary: Summary): Promise<Buffer> {
  const bytes = Buffer.from(`${JSON.stringify(summary)}\n`);
  // Operations may hold passwords.
  await writeAtomically(path, bytes, 0o600);
  return bytes;
}

function lineOf(record: JournalRecord, time: string): string {
  if (record.type !== 'intent') return JSON.stringify({ time, ...record });
  const changes = record.changes.map(({ address, attributes }) => ({ address, attributes }));
  return toJson({ time, ...record, caller: { ...record.caller }, changes });
}

function replay(path: string, text: string): Summary {
  const lines = text.split('\n').slice(0, -1);
  const parse = (index: number): unknown => {
    try {
      return JSON.parse(lines[index] ?? '') ?? {};
    } catch {
      throw new Refusal(
        `${path}:${index + 1}: the journal is damaged. Move it away to start from domain.xml as it stands.`,
      );
    }
  };
  const summary = parse(0) as Summary;
  if (summary.format !== FORMAT) {
    throw new Refusal(
      `${path} has format ${summary.format}, and this Reeve reads ${FORMAT}. Use a newer one.`,
    );
  }
  for (let index = 1; index < lines.length; index++) absorb(summary, parse(index) as JournalRecord);
  return summary;
}

function absorb(summary: Summary, record: JournalRecord): void {
  if (record.type === 'boot') summary.epoch = record.epoch;
  if (record.type === 'boot' || record.type === 'committed') summary.file = record.file ?? summary.file;
  if (record.type === 'intent') summary.open.push(record.transaction);
  if (record.type === 'committed' || record.type === 'aborted') {
    summary.open = summary.open.filter((transaction) => transaction !== record.transaction);
  }
  if (record.type === 'committed' && summary.committed.push(record.transaction) > VERDICTS_KEPT) {
    summary.committed.shift();
  }
}

/** Opens a new epoch, and aborts what the last one left undecided. */
export async function recordBoot(journal: Journal, now: number, file?: SavedFile): Promise<number> {
  // The clock keeps epochs growing when a master is moved to a machine that has no journal.
  const epoch = Math.max(journal.summary.epoch + 1, now);
  const aborts = journal.summary.open.map((transaction): Entry => ({ type: 'aborted', transaction }));
  await Promise.all(
    [...aborts, { type: 'boot', epoch, file } as const].map((record) => journal.append(record)),
  );
  return epoch;
}
