// A server's record, and its form on disk.
import { Refusal } from '../../shared/errors.ts';
import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import type { SocketAddress } from '../../shared/topology/topology.ts';
import type { Standing } from '../servers/driver.ts';
import type { Content } from './content/content.ts';
import { differing, type ProcessPlan } from './plan.ts';
import type { Identity } from './system/processes.ts';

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
  /** Where a WildFly JVM listens, by socket binding. Its spec may be ahead of that. */
  readonly bound?: Readonly<Record<string, SocketAddress>>;
  /** It was told to stop. */
  readonly retiring: boolean;
}

export interface StoredRecord {
  readonly format: number;
  readonly name: string;
  readonly bootId: string;
  /** Where it was written. */
  readonly folder?: string;
  /** `lastGood` is there only during a trial. */
  readonly standing?: { running: StoredPlan; lastGood?: StoredPlan; startedAt: number; suspended?: boolean };
  readonly launches: readonly LaunchRecord[];
}

interface StoredPlan {
  readonly spec: ServerSpec;
  readonly contents: readonly [string, Content][];
}

export const FORMAT = 1;

export function store(
  { standing, launches }: ServerRecord,
  owner: Pick<StoredRecord, 'name' | 'bootId' | 'folder'>,
): StoredRecord {
  return {
    format: FORMAT,
    ...owner,
    launches,
    standing: standing && {
      running: storePlan(standing.running),
      lastGood: standing.lastGood === standing.running ? undefined : storePlan(standing.lastGood),
      startedAt: standing.startedAt,
      suspended: standing.suspended,
    },
  };
}

export function restore({ format, standing, launches }: StoredRecord): ServerRecord {
  if (format !== FORMAT) throw new Error(`its format is ${format}, not ${FORMAT}`);
  if (!launches.every(isLaunch)) throw new Error('one of its launches is incomplete');
  if (!standing) return { standing, launches };
  const running = restorePlan(standing.running);
  const lastGood = standing.lastGood ? restorePlan(standing.lastGood) : running;
  // Comparing them reads every part that a launch needs, and throws where one is missing.
  differing(running, lastGood);
  return { standing: { ...standing, running, lastGood }, launches };
}

/** Taking it for damaged would restart a healthy server. */
export function tooNew(path: string, { format }: StoredRecord): Refusal {
  return new Refusal(
    `${path} has format ${format}, from a newer Reeve, and its server may be running. ` +
      'Start that version, or remove the file to have the server restarted.',
  );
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
