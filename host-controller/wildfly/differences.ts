// The operations that take a running server from one state to another.
import { isDeepStrictEqual } from 'node:util';
import { operationValue, parseAddress } from '../../shared/engine/request.ts';
import { type Address, formatAddress } from '../../shared/model/address.ts';
import type { DeploymentSpec } from '../../shared/spec/server-spec.ts';
import {
  field,
  isList,
  isObject,
  sameValue,
  type Value,
  type ValueObject,
} from '../../shared/values/value.ts';
import { enabled, isNamed } from '../process/plan.ts';
import type { Trial } from '../servers/runtime.ts';
import { contentOf, filesOf, type ModelResource, resourcesOf, type WildFlyServerSpec } from './resources.ts';

export function step(address: Address, name: string, parameters: ValueObject = {}): ValueObject {
  return operationValue({ name, address, parameters, headers: {} });
}

/** One composite's steps. `subsystemSteps` come after what they may refer to, and before what they let go of. */
export function stepsBetween(
  from: WildFlyServerSpec,
  to: WildFlyServerSpec,
  replace: Trial['replace'],
  subsystemSteps: readonly ValueObject[],
): ValueObject[] {
  const { changes, removals } = resourceSteps(resourcesOf(from), resourcesOf(to));
  const gone = enabled(from).filter(({ name }) => !enabled(to).some((other) => other.name === name));
  const subjects = subjectsOf(from, to, replace);
  const isNew = ({ name }: DeploymentSpec): boolean => !enabled(from).some((other) => other.name === name);
  const succeeds = (next: DeploymentSpec, old: DeploymentSpec): boolean =>
    isNew(next) && next.runtimeName === old.runtimeName;
  return [
    ...gone
      .filter((old) => !subjects.some((next) => succeeds(next, old)))
      .flatMap(({ name }) => ['undeploy', 'remove'].map((it) => step([['deployment', name]], it))),
    ...changes,
    ...subsystemSteps,
    ...removals,
    ...subjects.flatMap((next) => {
      const old = gone.find((each) => succeeds(next, each));
      return old ? successionSteps(old, next) : [deploymentStep(next, from)];
    }),
  ];
}

/** In one composite, a deploy starts nothing where an undeploy has just freed its runtime name. */
function successionSteps(old: DeploymentSpec, next: DeploymentSpec): ValueObject[] {
  const { name, runtimeName } = next;
  return [
    step([['deployment', name]], 'add', {
      'runtime-name': runtimeName,
      content: [contentOf(next)],
      enabled: false,
    }),
    step([], 'replace-deployment', { name, 'to-replace': old.name }),
    step([['deployment', old.name]], 'remove'),
  ];
}

/** The deployments that the change puts in place. */
export function subjectsOf(
  from: WildFlyServerSpec,
  to: WildFlyServerSpec,
  replace: Trial['replace'],
): DeploymentSpec[] {
  const isThere = (deployment: DeploymentSpec): boolean =>
    enabled(from).some((other) => isDeepStrictEqual(filesOf(other), filesOf(deployment)));
  return enabled(to).filter((deployment) => isNamed(deployment.name, replace) || !isThere(deployment));
}

function deploymentStep(deployment: DeploymentSpec, from: WildFlyServerSpec): ValueObject {
  const { name, runtimeName, content } = deployment;
  const before = enabled(from).find((other) => other.name === name);
  const parameters = { 'runtime-name': runtimeName, content: [contentOf(deployment)], enabled: true };
  if (!before) return step([['deployment', name]], 'add', parameters);
  const isSame = before.runtimeName === runtimeName && isDeepStrictEqual(before.content, content);
  return isSame
    ? step([['deployment', name]], 'redeploy')
    : step([], 'full-replace-deployment', { name, ...parameters });
}

/** Both lists have parents first. */
export function resourceSteps(
  from: readonly ModelResource[],
  to: readonly ModelResource[],
): { changes: ValueObject[]; removals: ValueObject[] } {
  const before = new Map(from.map(({ address, attributes }) => [formatAddress(address), attributes]));
  const wanted = new Set(to.map(({ address }) => formatAddress(address)));
  const changes = to.flatMap(({ address, attributes }) => {
    const old = before.get(formatAddress(address));
    if (!old) return [step(address, 'add', attributes)];
    return Object.keys({ ...old, ...attributes })
      .filter((name) => !sameValue(field(old, name), field(attributes, name)))
      .map((name) => step(address, 'write-attribute', { name, value: field(attributes, name) }));
  });
  const removals = from
    .filter(({ address }) => !wanted.has(formatAddress(address)))
    .map(({ address }) => step(address, 'remove'))
    .reverse();
  return { changes, removals };
}

/** A subsystem's resources, from the `add` operations that its `describe` gives. */
export function describedResources(operations: Value): ModelResource[] {
  return (isList(operations) ? operations : [])
    .filter(isObject)
    .flatMap(({ operation, address = null, ...rest }) => {
      const attributes = Object.entries(rest).filter(
        ([name, value]) => value !== null && name !== 'operation-headers',
      );
      return operation === 'add'
        ? { address: parseAddress(address), attributes: Object.fromEntries(attributes) }
        : [];
    });
}
