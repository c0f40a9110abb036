// A server's root and its deployments: Reeve knows their place in the domain, and WildFly the rest.
import { isNoSuchResource } from '../../engine/errors.ts';
import { QUERY } from '../../engine/query.ts';
import type { Answer, Operation } from '../../model/operation.ts';
import { resource } from '../../model/resource.ts';
import { conformFields, entriesOf } from '../../values/conform.ts';
import { field, isList, isObject, type Value, type ValueObject } from '../../values/value.ts';
import { PROCESS_ATTRIBUTES } from '../server-view/processes.ts';
import { askJvm } from './jvm.ts';
import { askView, type Target } from './target.ts';

const PROCESS = Object.keys(PROCESS_ATTRIBUTES);

/** The attributes, and the types of children, that are Reeve's to say. */
const OF_ROOT = [
  ...['name', 'host', 'server-group', 'profile-name', 'launch-type', 'system-property'],
  ...['server-state', 'runtime-configuration-state', ...PROCESS],
];
const OF_DEPLOYMENT = ['name', 'runtime-name', 'enabled', 'content', 'status', 'version', ...PROCESS];

/** What only Reeve knows is answered without the JVM, which may hang. */
export async function askBoth(target: Target, operation: Operation): Promise<Answer> {
  const { name, address, parameters } = operation;
  const own = address.length === 0 ? OF_ROOT : OF_DEPLOYMENT;
  const isOwn = (subject: Value): boolean =>
    typeof subject === 'string' && own.includes(subject.replace(/[.[].*/s, ''));
  const type = field(parameters, 'child-type');
  switch (name) {
    case 'read-attribute':
    case 'list-get':
    case 'map-get':
      return (isOwn(field(parameters, 'name')) ? askView : askJvm)(target, operation);
    case 'read-children-names':
      return (isOwn(type) || type === 'deployment' ? askView : askJvm)(target, operation);
    case 'read-children-resources':
      if (type === 'deployment') return blend(target, operation, deployments);
      return (isOwn(type) ? askView : askJvm)(target, operation);
    case 'read-resource':
      return blend(target, operation, address.length === 0 ? root : deployment);
    case 'read-resource-description':
      return blend(target, operation, (ours, theirs) => withPart('attributes', ours, theirs, own));
    case 'query':
      return subjectsOf(parameters)?.every(isOwn) ? askView(target, operation) : query(target, operation);
    default:
      return askJvm(target, operation);
  }
}

/** `theirs`, whose object under `key` has those fields from `ours`. */
export function withPart(key: string, ours: Value, theirs: Value, names: readonly string[]): Value {
  if (!isObject(theirs) || field(theirs, key) === null) return theirs;
  return { ...theirs, [key]: overlay(field(ours, key), field(theirs, key), names) };
}

async function blend(
  target: Target,
  operation: Operation,
  merge: (ours: Value, theirs: Value) => Value,
): Promise<Answer> {
  const ours = await askView(target, operation);
  try {
    const theirs = await askJvm(target, operation);
    return { ...theirs, result: merge(ours.result ?? null, theirs.result ?? null) };
  } catch (error) {
    // The JVM does not have a deployment that is disabled, or still on its way.
    if (isNoSuchResource(error)) return ours;
    throw error;
  }
}

function root(ours: Value, theirs: Value): Value {
  const merged = overlay(ours, theirs, OF_ROOT);
  if (!Object.hasOwn(merged, 'deployment')) return merged;
  return { ...merged, deployment: deployments(field(ours, 'deployment'), field(theirs, 'deployment')) };
}

function deployments(ours: Value, theirs: Value): Value {
  if (!isObject(ours)) return ours;
  return Object.fromEntries(
    Object.entries(ours).map(([name, each]) => [name, deployment(each, field(theirs, name))]),
  );
}

function deployment(ours: Value, theirs: Value): Value {
  return theirs === null ? ours : overlay(ours, theirs, OF_DEPLOYMENT);
}

function overlay(ours: Value, theirs: Value, names: readonly string[]): ValueObject {
  const taken = Object.entries(isObject(ours) ? ours : {}).filter(([name]) => names.includes(name));
  return { ...(isObject(theirs) && theirs), ...Object.fromEntries(taken) };
}

/** What a query selects and tests. Undefined where it selects all. */
function subjectsOf({ select, where = null }: ValueObject): Value[] | undefined {
  if (!isList(select)) return undefined;
  const tested = entriesOf(where)?.map(([name]) => name);
  return [...select, ...(tested ?? (isList(where) ? where.filter((_, index) => index % 2 === 0) : []))];
}

async function query(target: Target, operation: Operation): Promise<Answer> {
  const parameters = conformFields(operation.parameters, QUERY.parameters ?? {});
  const read = { ...operation, name: 'read-resource', parameters: { 'include-runtime': true } };
  const { result, headers } = await askBoth(target, read);
  const values = isObject(result) ? result : {};
  const attribute = { type: 'STRING', description: 'As it was read.' } as const;
  const attributes = Object.fromEntries(Object.keys(values).map((name) => [name, attribute]));
  const definition = { type: 'server', description: 'What was read.', attributes };
  const address = [...target.base, ...operation.address];
  const place = { tree: target.tree, scope: target.scope, address, definition, resource: resource(values) };
  return { ...(await QUERY.run(place, parameters)), headers };
}
