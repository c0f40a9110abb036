import type { DeploymentSpec } from '../../shared/spec/server-spec.ts';
import type { DeploymentStatus, Listeners } from '../../shared/spec/server-status.ts';
import type { Order } from '../servers/driver.ts';
import { carrierOf } from './guests.ts';
import type { Meter } from './health/meter.ts';
import type { Prober } from './health/prober.ts';
import { bindingOf } from './launch/environment.ts';
import type { ProcessPlan } from './plan.ts';
import type { Supervisor } from './supervisor.ts';
import type { Post } from './watching.ts';

/** One deployment's supervisor, and the newest plan that it serves. */
export interface Slot {
  readonly supervisor: Supervisor;
  plan: ProcessPlan;
  deployment: DeploymentSpec;
  onFailure?: Order['onFailure'];
  /** Those of its latest run. */
  prober?: Prober;
  post?: Post;
}

/** A guest is as far as the hollow JAR that runs it. */
export function statusOf(slot: Slot, all: readonly Slot[]): DeploymentStatus {
  const { supervisor, plan, deployment } = slot;
  const own = supervisor.status();
  const version = plan.contents.get(deployment.name)?.version;
  const beans = meterOf(slot)?.offered() ?? [];
  const carrier = own.state === 'ready' ? carrierOf(plan, deployment)?.name : undefined;
  const carrying = all.find((other) => other.deployment.name === carrier);
  const carried = carrying?.supervisor.status();
  const listeners = listenersOf(carrying ?? slot, (carried ?? own).ports);
  return {
    ...own,
    ...(carried && { state: carried.state }),
    ...(carried?.fit === false && { fit: false }),
    ...(listeners && { listeners }),
    ...(carried?.state === 'failed' && {
      failure: `${deployment.name} runs in ${carried.name}, which has failed.`,
    }),
    ...(version !== undefined && { version }),
    ...(beans.length > 0 && { beans }),
  };
}

/** Its second port counts once it is seen to be open. So does a port that the kernel has picked. */
function listenersOf({ plan, deployment, post }: Slot, open: readonly number[]): Listeners | undefined {
  const kind = plan.contents.get(deployment.name)?.start.kind;
  const { binding, isSecure }: Post = post ?? { binding: bindingOf(plan.spec, deployment) };
  const port = binding?.port === 0 ? open[0] : binding?.port;
  if (!binding || port === undefined || kind === 'library' || kind === 'guest') return undefined;
  const first = { address: binding.address, port };
  const name = deployment.process.binding;
  if (isSecure || name === 'https') return { https: first };
  const second = plan.spec.sockets.bindings[name === 'http' ? 'https' : `${name}-https`];
  const isOpen = second && open.includes(second.port);
  return { http: first, ...(isOpen && { https: { address: second.address, port: second.port } }) };
}

/** Absent once its process is gone, when another may have its ports. */
export function meterOf({ supervisor, prober }: Slot): Meter | undefined {
  return supervisor.status().pid === undefined ? undefined : prober?.meter;
}
