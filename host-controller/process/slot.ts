import type { DeploymentSpec } from '../../shared/spec/server-spec.ts';
import type { DeploymentStatus } from '../../shared/spec/server-status.ts';
import type { Order } from '../servers/driver.ts';
import { carrierOf } from './guests.ts';
import type { Meter } from './health/meter.ts';
import type { Prober } from './health/prober.ts';
import type { ProcessPlan } from './plan.ts';
import type { Supervisor } from './supervisor.ts';

/** One deployment's supervisor, and the newest plan that it serves. */
export interface Slot {
  readonly supervisor: Supervisor;
  plan: ProcessPlan;
  deployment: DeploymentSpec;
  onFailure?: Order['onFailure'];
  /** That of its latest run. */
  prober?: Prober;
}

/** A guest is as far as the hollow JAR that runs it. */
export function statusOf(slot: Slot, all: readonly Slot[]): DeploymentStatus {
  const { supervisor, plan, deployment } = slot;
  const own = supervisor.status();
  const version = plan.contents.get(deployment.name)?.version;
  const beans = meterOf(slot)?.offered() ?? [];
  const carrier = own.state === 'ready' ? carrierOf(plan, deployment)?.name : undefined;
  const carried = all.find((other) => other.deployment.name === carrier)?.supervisor.status();
  return {
    ...own,
    ...(carried && { state: carried.state }),
    ...(carried?.state === 'failed' && {
      failure: `${deployment.name} runs in ${carried.name}, which has failed.`,
    }),
    ...(version !== undefined && { version }),
    ...(beans.length > 0 && { beans }),
  };
}

/** Absent once its process is gone, when another may have its ports. */
export function meterOf({ supervisor, prober }: Slot): Meter | undefined {
  return supervisor.status().pid === undefined ? undefined : prober?.meter;
}
