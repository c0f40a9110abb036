// Undoes forwarded operations without knowing them, from the subsystems' own descriptions before and after.
import { parseAddress } from '../../shared/engine/request.ts';
import { type Address, formatAddress } from '../../shared/model/address.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import { describedResources, resourceSteps, step } from './differences.ts';
import { type Jvm, READ_TIME } from './jvm.ts';
import type { ModelResource, WildFlyServerSpec } from './resources.ts';

/** The subsystems that forwarded operations change, as they were before. */
export interface WayBack {
  readonly to: WildFlyServerSpec;
  readonly names: readonly string[];
  readonly resources: readonly ModelResource[];
}

/** Undefined where a subsystem cannot describe itself. Only another JVM is then a way back. */
export async function wayBackTo(
  jvm: Jvm,
  from: WildFlyServerSpec,
  to: WildFlyServerSpec,
): Promise<WayBack | undefined> {
  const [before, after] = [from.wildfly.subsystems, to.wildfly.subsystems];
  const names = Object.keys({ ...before, ...after }).filter(
    (name) => before[name]?.digest !== after[name]?.digest,
  );
  const resources = await describe(jvm, from, names).catch(() => undefined);
  return resources && { to: from, names, resources };
}

/** Removals come last, since a logger must let go of a handler before that can go. */
export async function stepsBack(jvm: Jvm, from: WildFlyServerSpec, back: WayBack): Promise<ValueObject[]> {
  const { changes, removals } = resourceSteps(await describe(jvm, from, back.names), back.resources);
  return [
    ...changes.map((change) => (change.operation === 'add' ? inPlace(change, back.resources) : change)),
    ...removals,
  ];
}

/** Where order counts, as among JGroups' protocols, `add` takes an index. Elsewhere WildFly ignores it. */
function inPlace(add: ValueObject, resources: readonly ModelResource[]): ValueObject {
  const address = parseAddress(add.address ?? null);
  const kindOf = (at: Address): string => `${formatAddress(at.slice(0, -1))} ${at.at(-1)?.[0]}`;
  const siblings = resources.filter((each) => kindOf(each.address) === kindOf(address));
  const index = siblings.findIndex((each) => formatAddress(each.address) === formatAddress(address));
  return index < siblings.length - 1 ? { ...add, 'add-index': index } : add;
}

/** Every server has Elytron, for its endpoint. */
async function describe(
  jvm: Jvm,
  { wildfly }: WildFlyServerSpec,
  names: readonly string[],
): Promise<ModelResource[]> {
  const present = names.filter((name) => name === 'elytron' || Object.hasOwn(wildfly.subsystems, name));
  const described = await Promise.all(
    present.map((name) => jvm.connection.run(step([['subsystem', name]], 'describe'), READ_TIME)),
  );
  return described.flatMap(describedResources);
}
