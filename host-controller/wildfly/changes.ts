// Changes to a JVM while it runs.
import { parseAddress } from '../../shared/engine/request.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import type { Forward, Trial } from '../servers/runtime.ts';
import { NoAnswer } from './connection.ts';
import { step, stepsBetween } from './differences.ts';
import { ELYTRON_EXTENSION } from './endpoint.ts';
import { type Jvm, READ_TIME } from './jvm.ts';
import { hasSameSubsystems, isSameLaunch } from './plan.ts';
import { MARKER, markOf, type WildFlyServerSpec } from './resources.ts';
import { stepsBack, type WayBack, wayBackTo } from './way-back.ts';

export interface Step {
  readonly replace: Trial['replace'];
  readonly forward?: Forward;
  readonly mayRestart?: boolean;
}

const waysBack = new WeakMap<Jvm, WayBack>();

/** Which of these specs an adopted JVM runs. A write comes first, which waits for any change under way. */
export async function identify(
  jvm: Jvm,
  candidates: readonly WildFlyServerSpec[],
): Promise<WildFlyServerSpec | undefined> {
  const scratch = [['system-property', 'reeve.turn']] as const;
  const steps = [
    step(scratch, 'add'),
    step(scratch, 'remove'),
    step(MARKER, 'read-attribute', { name: 'value' }),
  ];
  const [, , mark] = await jvm.connection.runAll(steps, patienceOf(candidates));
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
  return isSameLaunch(from, to) && (isBridged || hasSameSubsystems(from, to));
}

/**
 * One composite, so WildFly takes all of it or none. Rejects with the cause.
 * Resolves to false where WildFly refuses to undo forwarded operations, which leaves that to another JVM.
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
  const headers = {
    'blocking-timeout': Math.ceil(timeoutOf([to]) / 1000),
    ...((how.mayRestart || takesBack) && { 'allow-resource-service-restart': true }),
  };
  try {
    if (steps.length > 0) await jvm.connection.runAll(steps, patienceOf([to]), headers);
  } catch (error) {
    if (error instanceof NoAnswer) jvm.loaded = undefined;
    else if (isUndo) return false;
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

function timeoutOf(specs: readonly WildFlyServerSpec[]): number {
  const rules = specs.flatMap(({ wildfly, deployments }) => [
    wildfly.rules,
    ...deployments.map(({ process }) => process),
  ]);
  return Math.max(...rules.map(({ startTimeout }) => startTimeout));
}

/** WildFly waits that long for a change, and as long again for its rollback. */
function patienceOf(specs: readonly WildFlyServerSpec[]): number {
  return 2 * timeoutOf(specs) + READ_TIME;
}
