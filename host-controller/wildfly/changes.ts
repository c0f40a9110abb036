// Changes to a JVM while it runs.
import { isDeepStrictEqual } from 'node:util';
import { parseAddress } from '../../shared/engine/request.ts';
import { messageOf } from '../../shared/errors.ts';
import type { DeploymentSpec } from '../../shared/spec/server-spec.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import { enabled } from '../process/plan.ts';
import type { Forward, Trial } from '../servers/runtime.ts';
import { NoAnswer } from './connection.ts';
import { step, stepsBetween, subjectsOf } from './differences.ts';
import { ELYTRON_EXTENSION } from './endpoint.ts';
import { type Jvm, READ_TIME } from './jvm.ts';
import { hasSameSubsystems, isSameLaunch } from './plan.ts';
import { MARKER, markOf, type WildFlyServerSpec } from './resources.ts';
import { stepsBack, type WayBack, wayBackTo } from './way-back.ts';

export interface Step {
  readonly replace: Trial['replace'];
  readonly forward?: Forward;
  readonly mayRestart?: boolean;
  /** There is no spec to fall back on, as on a way back. So the JVM must not stay on the one that it has. */
  readonly isFinal?: boolean;
}

/** WildFly's codes for a change whose services did not come to rest in time. */
const TIMED_OUT = /WFLYCTL034[34]/;

const waysBack = new WeakMap<Jvm, WayBack>();

/** Which of these specs an adopted JVM runs. A write comes first, which waits for any change under way. */
export async function identify(
  jvm: Jvm,
  candidates: readonly WildFlyServerSpec[],
  patience = patienceOf(
    Math.max(...candidates.flatMap((it) => [timeoutOf(it, []), timeoutOf(it, it.deployments)])),
  ),
): Promise<WildFlyServerSpec | undefined> {
  const scratch = [['system-property', 'reeve.turn']] as const;
  const steps = [
    step(scratch, 'add'),
    step(scratch, 'remove'),
    step(MARKER, 'read-attribute', { name: 'value' }),
  ];
  const [, , mark] = await jvm.connection.runAll(steps, patience);
  return candidates.find((spec) => markOf(spec) === mark);
}

export function canReach(
  jvm: Jvm,
  from: WildFlyServerSpec,
  to: WildFlyServerSpec,
  { forward }: Step,
): boolean {
  const back = waysBack.get(jvm);
  const isBridged = forward !== undefined || (back !== undefined && hasSameSubsystems(back.to, to));
  return !jvm.isStuck && isSameLaunch(from, to) && (isBridged || hasSameSubsystems(from, to));
}

/** The deployments that stop for a change. Any of them may depend on a service that is restarted. */
export function interruptedBy(from: WildFlyServerSpec, to: WildFlyServerSpec, how: Step): 'all' | string[] {
  const isSame = hasSameSubsystems(from, to) && isDeepStrictEqual(from.sockets, to.sockets);
  if (how.mayRestart && !isSame) return 'all';
  const replaced = subjectsOf(from, to, how.replace).map(({ name }) => name);
  const stays = (name: string): boolean =>
    !replaced.includes(name) && enabled(to).some((it) => it.name === name);
  return enabled(from).flatMap(({ name }) => (stays(name) ? [] : name));
}

/**
 * One composite, so WildFly takes all of it or none. Rejects with the cause.
 * Resolves to false where WildFly refuses a final step, which leaves that to another JVM.
 */
export async function change(
  jvm: Jvm,
  from: WildFlyServerSpec,
  to: WildFlyServerSpec,
  how: Step,
): Promise<boolean> {
  const { steps: subsystemSteps, wayBack } = await bridge(jvm, from, to, how.forward);
  const steps = stepsBetween(from, to, how.replace, subsystemSteps).filter(
    (each) => !isOnElytronExtension(each),
  );
  const isUndo = !how.forward && subsystemSteps.length > 0;
  // A datasource that is taken back would keep its pool open until a reload, and block the next attempt.
  const takesBack = isUndo && subsystemSteps.some(({ operation }) => operation === 'remove');
  const subjects = subjectsOf(from, to, how.replace);
  // An old version that no longer starts must still take the place of one that was never saved.
  const mayFail = how.isFinal && subjects.length > 0 && subsystemSteps.length === 0;
  const timeout = timeoutOf(to, subjects);
  const headers = {
    'blocking-timeout': Math.ceil(timeout / 1000),
    ...((how.mayRestart || takesBack) && { 'allow-resource-service-restart': true }),
    ...(mayFail && { 'rollback-on-runtime-failure': false }),
  };
  try {
    if (steps.length > 0) await jvm.connection.runAll(steps, patienceOf(timeout), headers);
  } catch (error) {
    if (error instanceof NoAnswer) jvm.loaded = undefined;
    else if (TIMED_OUT.test(messageOf(error))) jvm.isStuck = await demandsRestart(jvm);
    if (how.isFinal || isUndo) return false;
    throw error;
  }
  jvm.loaded = to;
  if (wayBack) waysBack.set(jvm, wayBack);
  else if (subsystemSteps.length > 0) waysBack.delete(jvm);
  return true;
}

async function bridge(
  jvm: Jvm,
  from: WildFlyServerSpec,
  to: WildFlyServerSpec,
  forward: Forward | undefined,
): Promise<{ steps: readonly ValueObject[]; wayBack?: WayBack }> {
  if (hasSameSubsystems(from, to)) return { steps: [] };
  const back = waysBack.get(jvm);
  if (!forward && back) return { steps: await stepsBack(jvm, from, back) };
  return { steps: forward?.operations ?? [], wayBack: await wayBackTo(jvm, from, to) };
}

/** Every server has that extension, for its endpoint, whether or not the domain lists it. */
function isOnElytronExtension({ address = null }: ValueObject): boolean {
  const [type, name] = parseAddress(address)[0] ?? [];
  return type === 'extension' && name === ELYTRON_EXTENSION;
}

async function demandsRestart({ connection }: Jvm): Promise<boolean> {
  const question = step([], 'read-attribute', { name: 'server-state' });
  return (await connection.run(question, READ_TIME).catch(() => 'restart-required')) === 'restart-required';
}

function timeoutOf({ wildfly }: WildFlyServerSpec, subjects: readonly DeploymentSpec[]): number {
  const rules = subjects.length > 0 ? subjects.map(({ process }) => process) : [wildfly.rules];
  return Math.max(...rules.map(({ startTimeout }) => startTimeout));
}

/** WildFly waits that long for a change, and as long again for its rollback. */
function patienceOf(timeout: number): number {
  return 2 * timeout + READ_TIME;
}
