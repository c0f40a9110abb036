import { createHash } from 'node:crypto';
import { mkdir, readdir, readFile, rename, rm } from 'node:fs/promises';
import { join, resolve } from 'node:path';
import type { Logger } from 'pino';
import { codeOf, messageOf } from '../../shared/errors.ts';
import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import { writeAtomically } from '../../shared/storage/atomic-file.ts';
import type { Standing } from '../servers/driver.ts';
import type { Content } from './content/content.ts';
import { differing, type ProcessPlan } from './plan.ts';
import { bootId, type Identity } from './system/processes.ts';

export interface ServerRecord {
  /** Absent once the server was told to stop. */
  readonly standing: Standing<ProcessPlan> | undefined;
  readonly launches: readonly LaunchRecord[];
}

export interface LaunchRecord {
  readonly deployment: string;
  readonly token: string;
  /** Absent between the writing of the token and the spawn. */
  readonly leader: Identity | undefined;
  readonly startedAt: number;
  /** Where its output starts. */
  readonly position: number;
  readonly healthy: boolean;
  readonly restarts: number;
  /** It was told to stop. */
  readonly retiring: boolean;
}

interface StoredRecord {
  readonly format: number;
  readonly name: string;
  readonly bootId: string;
  /** `lastGood` is there only during a trial. */
  readonly standing?: { running: StoredPlan; lastGood?: StoredPlan; startedAt: number; suspended?: boolean };
  readonly launches: readonly LaunchRecord[];
}

interface StoredPlan {
  readonly spec: ServerSpec;
  readonly contents: readonly [string, Content][];
}

const FORMAT = 1;

/** A private file for each server that runs, from which the next controller finds its processes. */
export class Records {
  /** Starts every launch token of this host, so that its processes are known even without their record. */
  readonly tokenPrefix: string;
  private readonly bootId = bootId();
  private readonly writing = new Map<string, Promise<void>>();
  private readonly queued = new Set<string>();

  constructor(
    private readonly folder: string,
    private readonly log: Logger,
  ) {
    this.tokenPrefix = `${createHash('sha256').update(resolve(folder)).digest('hex').slice(0, 16)}.`;
  }

  /** `current` is asked when the write begins, so that one write serves all the calls that waited for it. */
  save(name: string, current: () => ServerRecord): Promise<void> {
    const earlier = this.writing.get(name) ?? Promise.resolve();
    if (this.queued.has(name)) return earlier;
    this.queued.add(name);
    const written = earlier.then(async () => {
      this.queued.delete(name);
      await this.write(name, current()).catch((error: unknown) => {
        this.log.error(`Could not write ${this.pathOf(name)}: ${messageOf(error)}`);
      });
    });
    this.writing.set(name, written);
    return written;
  }

  /** The records of this boot. A damaged one is set aside. */
  async load(): Promise<Map<string, ServerRecord>> {
    const records = new Map<string, ServerRecord>();
    const files = await readdir(this.folder).catch((error: unknown) => {
      if (codeOf(error) === 'ENOENT') return [];
      throw error;
    });
    for (const file of files.filter((name) => name.endsWith('.json')).sort()) {
      const path = join(this.folder, file);
      const text = await readFile(path, 'utf8');
      try {
        const stored = JSON.parse(text) as StoredRecord;
        const record = restore(stored);
        if (path !== this.pathOf(stored.name)) throw new Error('it is the record of another server');
        if (stored.bootId === this.bootId) records.set(stored.name, record);
        else await rm(path);
      } catch (error) {
        await rename(path, `${path}.damaged`);
        this.log.error(`A server's record cannot be used, and is now ${path}.damaged: ${messageOf(error)}`);
      }
    }
    return records;
  }

  private async write(name: string, { standing, launches }: ServerRecord): Promise<void> {
    if (!standing && launches.length === 0) return rm(this.pathOf(name), { force: true });
    const stored: StoredRecord = {
      format: FORMAT,
      name,
      bootId: this.bootId,
      launches,
      standing: standing && {
        running: storePlan(standing.running),
        lastGood: standing.lastGood === standing.running ? undefined : storePlan(standing.lastGood),
        startedAt: standing.startedAt,
        suspended: standing.suspended,
      },
    };
    await mkdir(this.folder, { recursive: true });
    await writeAtomically(this.pathOf(name), JSON.stringify(stored), 0o600);
  }

  private pathOf(name: string): string {
    return join(this.folder, `${encodeURIComponent(name)}.json`);
  }
}

function restore({ format, standing, launches }: StoredRecord): ServerRecord {
  if (format !== FORMAT) throw new Error(`its format is ${format}, not ${FORMAT}`);
  if (!launches.every(isLaunch)) throw new Error('one of its launches is incomplete');
  if (!standing) return { standing, launches };
  const running = restorePlan(standing.running);
  const lastGood = standing.lastGood ? restorePlan(standing.lastGood) : running;
  // Comparing them reads every part that a launch needs, and throws where one is missing.
  differing(running, lastGood);
  return { standing: { ...standing, running, lastGood }, launches };
}

function isLaunch({ token, leader, startedAt, position, restarts }: LaunchRecord): boolean {
  const numbers = [startedAt, position, restarts, ...(leader ? [leader.pid, leader.startTime] : [])];
  return typeof token === 'string' && numbers.every(Number.isSafeInteger) && (!leader || leader.pid > 1);
}

function storePlan({ spec, contents }: ProcessPlan): StoredPlan {
  return { spec, contents: [...contents] };
}

function restorePlan({ spec, contents }: StoredPlan): ProcessPlan {
  return { spec, contents: new Map(contents) };
}
