import type { Survivor } from '../process/adoption.ts';
import type { ProcessPlan } from '../process/plan.ts';
import type { LaunchRecord } from '../process/record.ts';
import type { Driver, Standing } from './driver.ts';

/** One runtime's way to run a server. The server's record is kept for it. */
export interface Backend extends Omit<Driver<ProcessPlan>, 'record'> {
  /** Takes over the processes of the running plan, which is to be run next. */
  adopt(standing: Standing<ProcessPlan>, survivors: readonly Survivor[]): void;
  launches(): LaunchRecord[];
}

/** What a server gives to each of its backends. */
export interface Berth {
  /** Resolves once strays, and the processes of the server's other backend, are gone. */
  readonly vacated: () => Promise<unknown>;
  /** Puts the launches on disk. Never rejects. */
  readonly save: () => Promise<void>;
  readonly isSuspended: () => boolean;
}
