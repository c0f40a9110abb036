// The time that a server's requests get to finish. WildFly and balancers can wait for them, and a process cannot.
import { enumerate } from '../engine/errors.ts';
import { hostOf } from '../model/address.ts';
import type { Place } from '../model/definition.ts';
import type { Scope } from '../model/scope.ts';
import type { Definitions } from '../values/conform.ts';
import type { ValueObject } from '../values/value.ts';
import { isWildFlyServer } from './server-view/running.ts';

/** A timer takes at most 24 days, and deadlines are added to this. */
const WITHOUT_LIMIT = 7 * 24 * 60 * 60 * 1000;
const NAMES = ['timeout', 'suspend-timeout'];

export const NO_WAITING = "With no balancer to drain it, a process has its profile's stop-timeout to finish.";
export const NO_DRAINING = 'With no balancer to drain it, suspending a process is a state alone.';

const TIMEOUT = {
  type: 'INT',
  description:
    'How many seconds requests get to finish, or -1 for no limit. It has no effect on a process without a balancer.',
  default: 0,
} as const;

export const STOP_TIMEOUTS: Definitions = { timeout: TIMEOUT, 'suspend-timeout': TIMEOUT };

export const SUSPEND_TIMEOUTS: Definitions = {
  timeout: { ...TIMEOUT, alternatives: ['suspend-timeout'] },
  'suspend-timeout': { ...TIMEOUT, alternatives: ['timeout'] },
};

/** Those of the two parameters that ask for a wait. */
export function timeoutsIn(given: ValueObject): ValueObject {
  return Object.fromEntries(Object.entries(given).filter(([name, value]) => NAMES.includes(name) && value));
}

/** In milliseconds. */
export function drainTimeOf(given: ValueObject): number {
  const times = Object.values(timeoutsIn(given)).map((seconds) => Number(seconds) * 1000);
  return Math.min(WITHOUT_LIMIT, Math.max(0, ...times.map((time) => (time < 0 ? Infinity : time))));
}

export function heedsTimeouts(scope: Scope, server: string): boolean {
  return isWildFlyServer(scope, server) || (scope.servers?.isDrained(server) ?? false);
}

/** Says which of a host's servers make nothing of the timeouts that were given. */
export function timeoutWarnings(
  { scope, address }: Pick<Place, 'scope' | 'address'>,
  servers: readonly string[],
  given: ValueObject,
  reason: string | undefined,
): string[] {
  const names = Object.keys(timeoutsIn(given));
  if (reason === undefined || names.length === 0) return [];
  const processes = servers.filter((server) => !heedsTimeouts(scope, server));
  if (processes.length === 0) return [];
  const labels = processes.map((server) => `${hostOf(address)}/${server}`);
  const where = processes.length < servers.length ? ` on ${enumerate(labels)}` : '';
  return names.map((name) => `'${name}' has no effect${where}. ${reason}`);
}
