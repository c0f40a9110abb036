import type { DeploymentStatus, Listeners, ServerStatus } from '../../shared/spec/server-status.ts';
import type { Availability, DeploymentEndpoint, ServerEndpoint } from '../../shared/topology/topology.ts';

export type Serving = Omit<ServerEndpoint, 'host' | 'server'>;

const WORST_FIRST = ['failed', 'starting', 'suspended'] as const;

/** What a server's status means for traffic. Absent where it is stopped. */
export function servingOf({ state, spec, suspended, deployments, jvm }: ServerStatus): Serving | undefined {
  if (!spec) return undefined;
  const availability = (part: DeploymentStatus): Availability => {
    if (state === 'stopping' || part.state === 'stopping') return 'draining';
    if (part.state === 'failed') return 'failed';
    if (!(part.fit ?? part.state === 'ready')) return 'starting';
    return suspended ? 'suspended' : 'ready';
  };
  const specOf = new Map(spec.deployments.map((deployment) => [deployment.name, deployment]));
  const parts = deployments.map((part): DeploymentEndpoint => ({
    name: part.name,
    runtimeName: specOf.get(part.name)?.runtimeName ?? part.name,
    ...(part.version && { version: part.version }),
    state: availability(part),
    ...part.listeners,
  }));
  // A worker takes no requests, so it has a say only on a server that has nothing else.
  const listening = parts.filter(
    ({ name, http, https }) => jvm ?? http ?? https ?? specOf.get(name)?.process.binding,
  );
  const states = (listening.length > 0 ? listening : parts).map((part) => part.state);
  if (jvm) states.push(availability(jvm));
  if (suspended) states.push('suspended');
  const isLeaving = state === 'stopping' || states.includes('draining');
  const on = (binding: string): Listeners | undefined =>
    deployments.find(({ name, listeners }) => listeners && specOf.get(name)?.process.binding === binding)
      ?.listeners;
  const whole = spec.haproxy ? deployments[0] : jvm;
  return {
    group: spec.group,
    runtime: spec.runtime,
    state: isLeaving ? 'draining' : (WORST_FIRST.find((it) => states.includes(it)) ?? 'ready'),
    ...(whole ? whole.listeners : { ...on('https'), ...on('http') }),
    deployments: spec.haproxy ? [] : parts,
  };
}
