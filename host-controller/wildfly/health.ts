// Whether deployments that WildFly has started also work.
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../shared/errors.ts';
import type { DeploymentSpec, ProcessSpec } from '../../shared/spec/server-spec.ts';
import { field, isList } from '../../shared/values/value.ts';
import { ask, isSuccess } from '../process/health/ask.ts';
import { probeAddresses } from '../process/health/port.ts';
import type { Goal } from '../servers/driver.ts';
import { type Connection, failureText } from './connection.ts';
import { step } from './differences.ts';
import type { WildFlyServerSpec } from './resources.ts';

const MICROPROFILE_HEALTH = 'microprofile-health-smallrye';
const TIMEOUT = 5000;
const INTERVAL = 250;

export interface Examination {
  readonly spec: WildFlyServerSpec;
  readonly connection: Connection;
  readonly goal: Goal;
  readonly signal: AbortSignal;
}

/** What is wrong, if the deployment has not been ready for its minimum time before its deadline. */
export async function examine(
  deployment: DeploymentSpec,
  examination: Examination,
): Promise<string | undefined> {
  const { spec, connection, goal, signal } = examination;
  const { process: rules } = deployment;
  const deadline = performance.now() + rules.startTimeout;
  let readyAt: number | undefined;
  for (;;) {
    const askedAt = performance.now();
    const problem = await askReady(spec, connection, rules);
    readyAt = problem === undefined ? (readyAt ?? askedAt) : undefined;
    if (readyAt !== undefined && (goal === 'ready' || askedAt >= readyAt + rules.minHealthyTime))
      return undefined;
    if (problem !== undefined && askedAt >= deadline)
      return `was not ready within its start-timeout of ${rules.startTimeout / 1000} s: ${problem}`;
    await sleep(INTERVAL, undefined, { signal });
  }
}

/** What is wrong just now, if anything. */
export function askReady(
  spec: WildFlyServerSpec,
  connection: Connection,
  rules: ProcessSpec,
): Promise<string | undefined> {
  return rules.readyPath === undefined
    ? askSubsystem(spec, connection)
    : askPath(spec, connection, rules, rules.readyPath);
}

/** The server is asked where it listens, since a port that was changed waits for a reload. */
export async function askPath(
  { sockets }: WildFlyServerSpec,
  connection: Connection,
  { binding = 'http' }: ProcessSpec,
  path: string,
): Promise<string | undefined> {
  const at = [
    ['socket-binding-group', sockets.group],
    ['socket-binding', binding],
  ] as const;
  const bound = await connection
    .run(step(at, 'read-resource', { 'include-runtime': true }), TIMEOUT)
    .catch(() => null);
  const [host, port] = [field(bound, 'bound-address'), field(bound, 'bound-port')];
  if (typeof host !== 'string' || typeof port !== 'number')
    return `GET ${path} found nothing listening on the socket binding ${binding}`;
  const [address = host] = await probeAddresses(host).catch(() => []);
  const answer = await ask({ address, port, sockets: [] }, path, TIMEOUT);
  if (answer.kind !== 'http') return `GET ${path} ${answer.problem}`;
  return isSuccess(answer.status) ? undefined : `GET ${path} answered ${answer.status}`;
}

/** A server's readiness checks cannot be told apart by deployment. */
async function askSubsystem(
  { wildfly }: WildFlyServerSpec,
  connection: Connection,
): Promise<string | undefined> {
  if (!Object.hasOwn(wildfly.subsystems, MICROPROFILE_HEALTH)) return undefined;
  try {
    const report = await connection.run(step([['subsystem', MICROPROFILE_HEALTH]], 'check-ready'), TIMEOUT);
    const checks = field(report, 'checks');
    // WildFly's own checks tell of other deployments, or of what is known already.
    const down = (isList(checks) ? checks : [])
      .filter((check) => field(check, 'status') === 'DOWN')
      .map((check) => failureText(field(check, 'name')))
      .filter(
        (name) => !['suspend-state', 'boot-errors', 'deployments-status', 'server-state'].includes(name),
      );
    return down.length === 0 ? undefined : `these health checks are down: ${down.join(', ')}`;
  } catch (error) {
    return messageOf(error);
  }
}
