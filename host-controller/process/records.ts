import { createHash } from 'node:crypto';
import { existsSync, realpathSync } from 'node:fs';
import { mkdir, readdir, readFile, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import type { Logger } from 'pino';
import { codeOf, messageOf, Refusal } from '../../shared/errors.ts';
import { writeFault } from '../../shared/storage/disk-full.ts';
import { saveEvenIfFull } from '../../shared/storage/overwrite.ts';
import { FORMAT, restore, type ServerRecord, store, type StoredRecord, tooNew } from './record.ts';
import { bootId } from './system/processes.ts';

const RETRY_INTERVAL = 1000;
/** These say nothing about the file, and will pass. */
const SHORTAGES = ['EMFILE', 'ENFILE', 'ENOMEM'];

/** A private file for each server that runs, from which the next controller finds its processes. */
export class Records {
  /** Starts every launch token of this host, so that its processes are known even without their record. */
  readonly tokenPrefix: string;
  private readonly bootId = bootId();
  private readonly writing = new Map<string, Promise<void>>();
  private readonly queued = new Set<string>();
  /** The way to write each record that is out of date on disk. */
  private readonly unwritten = new Map<string, () => ServerRecord>();
  private readonly folder: string;
  private retry: NodeJS.Timeout | undefined;

  constructor(
    folder: string,
    private readonly log: Logger,
  ) {
    // The next controller may reach the same folder through a symbolic link.
    const parent = dirname(folder);
    this.folder = join(existsSync(parent) ? realpathSync(parent) : parent, basename(folder));
    this.tokenPrefix = `${createHash('sha256').update(this.folder).digest('hex').slice(0, 16)}.`;
  }

  /** `current` is asked when the write begins, so that one write serves all the calls that waited for it. */
  save(name: string, current: () => ServerRecord): Promise<void> {
    const earlier = this.writing.get(name) ?? Promise.resolve();
    if (this.queued.has(name)) return earlier;
    this.queued.add(name);
    const written = earlier.then(async () => {
      this.queued.delete(name);
      try {
        await this.write(name, current());
        if (this.unwritten.delete(name)) this.log.info(`${this.pathOf(name)} is up to date again.`);
      } catch (error) {
        if (!this.unwritten.has(name))
          this.log.error(`Could not write ${this.pathOf(name)}, and will keep trying: ${writeFault(error)}.`);
        this.unwritten.set(name, current);
        this.retry ??= setTimeout(() => void this.flush(), RETRY_INTERVAL).unref();
      }
    });
    this.writing.set(name, written);
    return written;
  }

  /** Waits for the writes under way, and tries those that failed once more. */
  async flush(): Promise<void> {
    clearTimeout(this.retry);
    this.retry = undefined;
    for (const [name, current] of this.unwritten) void this.save(name, current);
    await Promise.all(this.writing.values());
  }

  /** The records of this boot. A damaged one is set aside. */
  async load(): Promise<Map<string, ServerRecord>> {
    const records = new Map<string, ServerRecord>();
    const files = await readdir(this.folder).catch((error: unknown) => {
      if (codeOf(error) === 'ENOENT') return [];
      throw error;
    });
    for (const file of files.sort()) {
      const path = join(this.folder, file);
      if (file.endsWith('.staged')) await rm(path).catch(() => undefined);
      if (!file.endsWith('.json')) continue;
      try {
        const stored = JSON.parse(await readFile(path, 'utf8')) as StoredRecord;
        if (stored.format > FORMAT && stored.bootId === this.bootId) throw tooNew(path, stored);
        const record = restore(stored);
        if (path !== this.pathOf(stored.name)) throw new Error('it is the record of another server');
        if (stored.bootId === this.bootId && !this.isCopy(stored, file)) records.set(stored.name, record);
        else await rm(path).catch(() => undefined);
      } catch (error) {
        if (error instanceof Refusal || SHORTAGES.includes(codeOf(error) ?? '')) throw error;
        await this.setAside(path, error);
      }
    }
    return records;
  }

  /** A base folder that was copied while its servers ran must leave them to the original. */
  private isCopy({ folder = this.folder }: StoredRecord, file: string): boolean {
    const original = join(folder, file);
    return (
      folder !== this.folder && existsSync(original) && realpathSync(folder) !== realpathSync(this.folder)
    );
  }

  private async setAside(path: string, fault: unknown): Promise<void> {
    const fate = await rename(path, `${path}.damaged`).then(
      () => `is now ${path}.damaged`,
      () => `${path} cannot be set aside`,
    );
    this.log.error(`A server's record cannot be used, and ${fate}: ${messageOf(fault)}`);
  }

  private async write(name: string, { standing, launches }: ServerRecord): Promise<void> {
    if (!standing && launches.length === 0) return rm(this.pathOf(name), { force: true });
    const stored = store({ standing, launches }, { name, bootId: this.bootId, folder: this.folder });
    await mkdir(this.folder, { recursive: true });
    await saveEvenIfFull(this.pathOf(name), JSON.stringify(stored), 0o600);
  }

  private pathOf(name: string): string {
    return join(this.folder, `${encodeURIComponent(name)}.json`);
  }
}
