// Changes to a JVM while it runs.
import type { ValueObject } from '../../shared/values/value.ts';
import type { Forward, Trial } from '../servers/runtime.ts';
import { NoAnswer } from './connection.ts';
import { describedResources, resourceSteps, step, stepsBetween } from './differences.ts';
import { type Jvm, READ_TIME } from './jvm.ts';
import { hasSameSubsystems, isSameLaunch } from './plan.ts';
import { MARKER, markOf, type ModelResource, type WildFlyServerSpec } from './resources.ts';

/** The subsystems that forwarded operations have changed, as they were before. */
interface WayBack {
  readonly to: WildFlyServerSpec;
  readonly names: readonly string[];
  readonly resources: readonly ModelResource[];
}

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

/** One composite, so WildFly takes all of it or none. Rejects with the cause. */
export async function change(
  jvm: Jvm,
  from: WildFlyServerSpec,
  to: WildFlyServerSpec,
  how: Step,
): Promise<void> {
  const { steps: subsystemSteps, wayBack } = await bridge(jvm, from, to, how.forward);
  const steps = stepsBetween(from, to, how.replace, subsystemSteps);
  const headers = {
    'blocking-timeout': Math.ceil(timeoutOf([to]) / 1000),
    ...(how.mayRestart && { 'allow-resource-service-restart': true }),
  };
  try {
    if (steps.length > 0) await jvm.connection.runAll(steps, patienceOf([to]), headers);
  } catch (error) {
    if (error instanceof NoAnswer) jvm.loaded = undefined;
    throw error;
  }
  jvm.loaded = to;
  if (wayBack) waysBack.set(jvm, wayBack);
  else if (subsystemSteps.length > 0) waysBack.delete(jvm);
}

async function bridge(
  jvm: Jvm,
  from: WildFlyServerSpec,
  to: WildFlyServerSpec,
  forward: Forward | undefined,
): Promise<{ steps: readonly ValueObject[]; wayBack?: WayBack }> {
  if (hasSameSubsystems(from, to)) return { steps: [] };
  const back = waysBack.get(jvm);
  if (!forward && back) {
    const { changes, removals } = resourceSteps(await describe(jvm, from, back.names), back.resources);
    return { steps: [...changes, ...removals] };
  }
  const [before, after] = [from.wildfly.subsystems, to.wildfly.subsystems];
  const names = Object.keys({ ...before, ...after }).filter(
    (name) => before[name]?.digest !== after[name]?.digest,
  );
  const resources = await describe(jvm, from, names).catch(() => undefined);
  return { steps: forward?.operations ?? [], wayBack: resources && { to: from, names, resources } };
}

async function describe(
  jvm: Jvm,
  { wildfly }: WildFlyServerSpec,
  names: readonly string[],
): Promise<ModelResource[]> {
  const present = names.filter((name) => Object.hasOwn(wildfly.subsystems, name));
  const described = await Promise.all(
    present.map((name) => jvm.connection.run(step([['subsystem', name]], 'describe'), READ_TIME)),
  );
  return described.flatMap(describedResources);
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
