import type { AddressStep } from '../model/address.ts';
import type { Place } from '../model/definition.ts';
import type { Definitions } from '../values/conform.ts';
import type { ValueObject } from '../values/value.ts';
import { childDefinition, type Declaration } from './places.ts';

/** The parameters of every operation that can descend into children. */
export const RECURSION: Definitions = {
  recursive: { type: 'BOOLEAN', description: 'Whether children are included, and theirs too.' },
  'recursive-depth': { type: 'INT', description: 'How many levels of children are included.', min: 0 },
  proxies: {
    type: 'BOOLEAN',
    description: 'Whether recursion enters other hosts and running servers.',
    default: false,
  },
};

/** What a view has beside its configuration. */
const RUNTIME_TYPES = ['core-service', 'log-file', 'active-operation'];
/** These are listed from an attribute of their parent, which is stored. */
const STORED_TYPES = ['static-discovery', 'discovery-option', 'include', 'exclude'];

/** WildFly names these in every read, and holds back only their attributes. */
const NAMED_TYPES = ['host-connection'];

/** WildFly has no such type, so a read of the configuration does not even name it. */
const OWN_RUNTIME_TYPES = ['rollout'];

/** A depth alone turns recursion on, and `recursive=false` turns it off whatever the depth. */
export function depthOf({ recursive, 'recursive-depth': depth }: ValueObject): number {
  if (recursive === false) return 0;
  if (typeof depth === 'number') return depth;
  return recursive === true ? Infinity : 0;
}

/** The parameters for the next level down. */
export function deeper(options: ValueObject): ValueObject {
  const depth = depthOf(options);
  return depth === Infinity ? options : { ...options, 'recursive-depth': depth - 1 };
}

export function isTypeShown(type: string, options: ValueObject): boolean {
  return !OWN_RUNTIME_TYPES.includes(type) || options['include-runtime'] === true;
}

/** As in WildFly, `read-resource` does not even name a child that it was not asked to enter. */
export function isShown(parent: Place, [type, name]: AddressStep, options: ValueObject): boolean {
  const { controller, servers } = parent.scope;
  const isOtherProcess =
    isProxy(parent, type) &&
    (type === 'host'
      ? name !== controller.hostName
      : !['stopped', 'failed'].includes(servers?.status(name).state ?? 'stopped'));
  if (isOtherProcess) return depthOf(options) === 0 || options.proxies === true;
  const isComputed = childDefinition(parent.definition, type, name)?.list !== undefined;
  const isRuntime =
    isComputed &&
    ![...STORED_TYPES, ...NAMED_TYPES].includes(type) &&
    (!parent.view || RUNTIME_TYPES.includes(type));
  return !isRuntime || options['include-runtime'] === true;
}

/** Whether children of this type stand for other processes. */
export function isProxy({ address }: Declaration, type: string): boolean {
  return ['/host', '/host/server'].includes(['', ...address.map(([step]) => step), type].join('/'));
}
