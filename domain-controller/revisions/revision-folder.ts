import { mkdir, readdir, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { gunzip, gzip } from 'node:zlib';
import type { Logger } from 'pino';
import { codeOf, messageOf, Refusal } from '../../shared/errors.ts';
import { stageFile } from '../../shared/storage/atomic-file.ts';
import { digestOf } from '../../shared/storage/configuration-file.ts';
import { writeFault } from '../../shared/storage/disk-full.ts';
import type { KeptRevision, RevisionLog, RevisionRecord } from './record.ts';

const FORMAT = 1;
const NAME = /^([1-9]\d*)\.json$/;
/** Each verdict repeats the records that are owed, so their number needs a bound. */
const MOST_OWED = 20;

interface Entry {
  readonly record: RevisionRecord;
  readonly content: readonly string[];
  readonly text?: Uint8Array;
}

/** The text is gzipped, in Base64. It is absent where a crash and an edit by hand together have lost it. */
type Saved = KeptRevision & { readonly format: number; readonly text?: string };

/**
 * Keeps each revision in a file of its own. That is written only after the verdict, so none is there that
 * did not commit. The verdict holds the record too, and a start writes what a crash has kept from being written.
 */
export class RevisionFolder implements RevisionLog {
  /** Committed, and not yet on disk. Oldest first. */
  #owed: readonly Entry[] = [];
  /** The records that have been read, without their texts. */
  readonly #known = new Map<number, KeptRevision>();

  private constructor(
    private readonly folder: string,
    private readonly kept: number,
    private readonly log: Logger,
    private readonly onDisk: Set<number>,
  ) {}

  /** Reads only the names, so a start costs the same however many there are. */
  static async open(folder: string, kept: number, log: Logger): Promise<RevisionFolder> {
    const names = await readdir(folder).catch((error: unknown) => {
      if (codeOf(error) !== 'ENOENT') log.warn(`The revisions cannot be read: ${messageOf(error)}`);
      return [];
    });
    for (const name of names.filter((each) => each.endsWith('.staged'))) await remove(join(folder, name));
    const numbers = names.flatMap((name) => NAME.exec(name)?.[1] ?? []).map(Number);
    return new RevisionFolder(folder, kept, log, new Set(numbers));
  }

  /** 0 where there is none. */
  get newest(): number {
    return this.#numbers()[0] ?? 0;
  }

  /** The records that the next verdict must hold. */
  get owed(): RevisionRecord[] {
    return this.#owed.map(({ record }) => record);
  }

  has(revision: number): boolean {
    return this.onDisk.has(revision) || this.#owedEntry(revision) !== undefined;
  }

  /** Lists a revision from now on. `flush` saves it. */
  add(record: RevisionRecord, text?: Uint8Array, content: Iterable<string> = []): void {
    if (this.kept === 0) return;
    this.#owed = [...this.#owed, { record, content: [...content], text }].slice(-MOST_OWED);
  }

  /** Never rejects: what cannot be written stays owed. One call at a time. */
  async flush(): Promise<void> {
    try {
      for (const entry of this.#owed) await this.#write(entry);
    } catch (error) {
      this.log.warn(
        `Revision ${this.#owed[0]?.record.revision} cannot be kept in ${this.folder}: ${writeFault(error)}. ` +
          'The next change tries again.',
      );
    }
    for (const revision of [...this.onDisk].sort((a, b) => b - a).slice(this.kept)) {
      this.onDisk.delete(revision);
      this.#known.delete(revision);
      await remove(this.#pathOf(revision));
    }
  }

  async list(limit: number): Promise<KeptRevision[]> {
    const records: KeptRevision[] = [];
    for (const revision of this.#numbers().slice(0, limit)) {
      const record = await this.#recordOf(revision).catch((error: unknown) =>
        this.log.warn(messageOf(error)),
      );
      if (record) records.push(record);
    }
    return records;
  }

  async textOf(revision: number): Promise<Uint8Array> {
    const numbers = this.#numbers();
    if (!numbers.includes(revision)) {
      const fate = revision > this.newest ? 'does not exist' : 'is not kept';
      throw new Refusal(`Revision ${revision} ${fate}. The master has ${numbers.at(-1)} to ${this.newest}.`);
    }
    const owed = this.#owedEntry(revision);
    const text = owed ? owed.text : await this.#unpacked(await this.#read(revision));
    if (text) return text;
    throw new Refusal(
      `The text of revision ${revision} is lost: the master stopped before it could be kept.`,
    );
  }

  #numbers(): number[] {
    const all = new Set([...this.onDisk, ...this.owed.map(({ revision }) => revision)]);
    return [...all].sort((a, b) => b - a).slice(0, this.kept);
  }

  async #recordOf(revision: number): Promise<KeptRevision> {
    const owed = this.#owedEntry(revision);
    if (owed) return { ...owed.record, content: owed.content };
    const record = this.#known.get(revision) ?? { ...(await this.#read(revision)), text: undefined };
    this.#known.set(revision, record);
    return record;
  }

  #owedEntry(revision: number): Entry | undefined {
    return this.#owed.find(({ record }) => record.revision === revision);
  }

  async #write(entry: Entry): Promise<void> {
    const text = entry.text && (await promisify(gzip)(entry.text)).toString('base64');
    const saved: Saved = { format: FORMAT, ...entry.record, content: entry.content, text };
    // A domain file holds passwords.
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    const staged = await stageFile(this.#pathOf(saved.revision), `${JSON.stringify(saved)}\n`, 0o600);
    await staged.commit().catch(async (error: unknown) => {
      await staged.discard();
      throw error;
    });
    this.onDisk.add(saved.revision);
    this.#owed = this.#owed.filter((other) => other !== entry);
  }

  async #read(revision: number): Promise<Saved> {
    const path = this.#pathOf(revision);
    const json = await readFile(path, 'utf8').catch((error: unknown) => {
      throw new Refusal(`Revision ${revision} cannot be read: ${messageOf(error)}`);
    });
    const saved = parsed(json);
    if (saved?.format !== undefined && saved.format > FORMAT)
      throw new Refusal(
        `${path} has format ${saved.format}, and this Reeve reads ${FORMAT}. Use a newer one.`,
      );
    if (saved?.revision !== revision || !Array.isArray(saved.content)) throw this.#damage(revision);
    return saved as Saved;
  }

  async #unpacked({ revision, text, digest }: Saved): Promise<Uint8Array | undefined> {
    if (text === undefined) return undefined;
    const bytes = await promisify(gunzip)(Buffer.from(String(text), 'base64')).catch(() => undefined);
    if (!bytes || digestOf(bytes) !== digest) throw this.#damage(revision);
    return bytes;
  }

  #damage(revision: number): Refusal {
    return new Refusal(`Revision ${revision} cannot be read: ${this.#pathOf(revision)} is damaged.`);
  }

  #pathOf(revision: number): string {
    return join(this.folder, `${revision}.json`);
  }
}

function parsed(json: string): Partial<Saved> | undefined {
  try {
    return JSON.parse(json) as Partial<Saved>;
  } catch {
    return undefined;
  }
}

/** A file that stays is removed by a later start. */
function remove(path: string): Promise<void> {
  return rm(path, { force: true }).catch(() => undefined);
}
