import { existsSync } from 'node:fs';
import { mkdir, readFile, rename, rm } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { type Logger, pino } from 'pino';
import { Refusal } from '../../errors.ts';
import { type StagedFile, writeAtomically } from '../atomic-file.ts';
import { writeFault } from '../disk-full.ts';
import { sweepStaged } from '../staged-names.ts';
import { writeCopy } from './copy.ts';
import {
  CURRENT,
  historyFolderName,
  labelled,
  labelOf,
  namesIn,
  type Origin,
  TIMESTAMP,
  timestamp,
} from './layout.ts';
import { REPLACED, Snapshots } from './snapshots.ts';

const DAY = 24 * 60 * 60 * 1000;

export const USUAL_LIMITS = { versionsKept: 100, daysKept: 30 };

export interface HistoryOptions {
  /** How many versions `current/` holds. */
  readonly versionsKept: number;
  /** How long the versions of earlier runs are kept. */
  readonly daysKept: number;
  readonly now: () => number;
  readonly log: Logger;
}

/** The earlier states of `domain.xml` or `host.xml`. A copy that cannot be written is logged, and stops nothing. */
export class History {
  readonly snapshots: Snapshots;
  /** The file that changes are saved in. */
  readonly workingFile: string;
  readonly #current: string;
  #version: number;

  constructor(
    readonly origin: Origin,
    private readonly options: HistoryOptions,
  ) {
    this.snapshots = new Snapshots(origin, options.now);
    this.workingFile = origin.readOnly ? this.#pathOf('last') : origin.main;
    this.#current = join(origin.historyFolder, CURRENT);
    this.#version = this.#newestVersion();
  }

  /** The usual history of a file that is edited with no controller running. */
  static beside(main: string, kind: string): History {
    const historyFolder = join(dirname(main), historyFolderName(kind));
    const options = { ...USUAL_LIMITS, now: Date.now, log: pino({ enabled: false }) };
    return new History({ source: main, main, readOnly: false, historyFolder }, options);
  }

  /** A controller has started from `bytes`. Rejects only where the working file cannot be given them. */
  async recordBoot(bytes: Uint8Array): Promise<void> {
    const { origin } = this;
    if (!origin.readOnly && origin.source !== origin.main) await this.#restore(bytes);
    await this.#attempt(async () => {
      await this.#sweep();
      await this.#closeLastRun(bytes);
      const labels = existsSync(this.#pathOf('initial')) ? ['boot', 'last'] : ['initial', 'boot', 'last'];
      await Promise.all(labels.map((label) => this.#copy(this.#pathOf(label), bytes)));
      await mkdir(this.snapshots.folder, { recursive: true });
      await mkdir(this.#current, { recursive: true });
      await this.#dropOldRuns();
    });
    this.#version = this.#newestVersion();
    if (!origin.readOnly || (await this.#onDisk())?.equals(bytes)) return;
    await writeCopy(origin, this.workingFile, bytes, { durable: true }).catch((error: unknown) => {
      throw new Refusal(
        `${this.workingFile}, which takes the changes to a read-only file, cannot be written: ${writeFault(error)}.`,
      );
    });
  }

  /** The working file has gone from `before` to `after`. Never rejects. */
  async recordChange(before: Uint8Array, after: Uint8Array): Promise<void> {
    if (Buffer.compare(before, after) === 0) return;
    const version = ++this.#version;
    await Promise.all([
      this.#attempt(async () => {
        await this.#copy(this.#versionPath(version), before);
        await rm(this.#versionPath(version - this.options.versionsKept), { force: true });
      }),
      this.origin.readOnly || this.#attempt(() => this.#copy(this.#pathOf('last'), after)),
    ]);
  }

  /** A change that has its verdict must replace the working file. An edit made this late becomes a snapshot. */
  async keepEdits(known: Uint8Array): Promise<void> {
    const edited = await this.#onDisk();
    if (!edited || edited.equals(known)) return;
    const kept = await this.snapshots.take(edited, REPLACED + timestamp(this.options.now()));
    this.options.log.warn(
      `${this.workingFile} was edited while a change was being saved. The change takes its place, and ` +
        `the edited file is kept as ${kept}.`,
    );
    await this.keepEdits(edited);
  }

  /** Syncs a rename. It has happened and cannot be called off, so a failure is only logged. */
  settle(renamed: StagedFile): Promise<void> {
    return renamed.commit().catch((error: unknown) => {
      this.options.log.error(`${this.workingFile} may not outlast a power cut: ${writeFault(error)}.`);
    });
  }

  #onDisk(): Promise<Buffer | undefined> {
    return readFile(this.workingFile).catch(() => undefined);
  }

  async #sweep(): Promise<void> {
    const { main, historyFolder } = this.origin;
    const folders = [historyFolder, this.#current, this.snapshots.folder];
    await Promise.all(folders.map((folder) => sweepStaged(join(folder, basename(main)))));
  }

  /** A start from a copy makes that copy the user's file. What the file held becomes a snapshot first. */
  async #restore(bytes: Uint8Array): Promise<void> {
    const { main, source } = this.origin;
    const { now, log } = this.options;
    try {
      const replaced = existsSync(main) ? await readFile(main) : undefined;
      if (replaced?.equals(bytes)) return;
      const kept = replaced && (await this.snapshots.take(replaced, REPLACED + timestamp(now())));
      await writeAtomically(main, bytes, 0o600);
      log.warn(`${main} now has the content of ${source}.${kept ? ` What it had is in ${kept}.` : ''}`);
    } catch (error) {
      throw new Refusal(`${main} cannot be given the content of ${source}: ${writeFault(error)}.`);
    }
  }

  /** Sets the versions of the last run aside, with its final state if this run does not go on from that. */
  async #closeLastRun(bytes: Uint8Array): Promise<void> {
    const last = await readFile(this.#pathOf('last')).catch(() => undefined);
    if (last && !last.equals(bytes)) await this.#copy(this.#versionPath(this.#newestVersion() + 1), last);
    if (namesIn(this.#current).length === 0) return;
    await rename(this.#current, join(this.origin.historyFolder, timestamp(this.options.now())));
  }

  async #dropOldRuns(): Promise<void> {
    const { now, daysKept } = this.options;
    const oldest = timestamp(Math.max(0, now() - daysKept * DAY));
    for (const name of namesIn(this.origin.historyFolder)) {
      const isRun = TIMESTAMP.exec(name)?.[0] === name;
      if (isRun && name < oldest) await rm(join(this.origin.historyFolder, name), { recursive: true });
    }
  }

  #newestVersion(): number {
    const numbers = namesIn(this.#current).map((name) => Number(labelOf(name)?.slice(1)) || 0);
    return numbers.reduce((newest, number) => Math.max(newest, number), 0);
  }

  #pathOf(label: string): string {
    return join(this.origin.historyFolder, labelled(this.origin.main, label));
  }

  #versionPath(version: number): string {
    return join(this.#current, labelled(this.origin.main, `v${version}`));
  }

  #copy(path: string, bytes: Uint8Array): Promise<void> {
    return writeCopy(this.origin, path, bytes, { durable: false });
  }

  #attempt(work: () => Promise<void>): Promise<void> {
    return work().catch((error: unknown) => {
      this.options.log.warn(
        `The history in ${this.origin.historyFolder} is incomplete: ${writeFault(error)}.`,
      );
    });
  }
}
