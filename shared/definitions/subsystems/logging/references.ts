import { choices } from '../../../engine/errors.ts';
import type { Address } from '../../../model/address.ts';
import { childrenOf, type Resource, resourceAt } from '../../../model/resource.ts';
import { field } from '../../../values/value.ts';
import { namesOf, sharedNameFault } from '../names.ts';
import { isOlderThan } from '../subsystem.ts';
import { FORMATTERS } from './formatters.ts';
import { FILE_HANDLERS, HANDLERS } from './handlers.ts';

const HANDLER_TYPES = HANDLERS.map(({ type }) => type);
const FORMATTER_TYPES = FORMATTERS.map(({ type }) => type);

/** The paths that a server or the Java VM sets, and no file declares. */
const STANDARD_PATH = /^(jboss\.(home|server|controller|domain|modules)\.|user\.(home|dir)$|java\.home$)/;

/** Says what does not hold together in the subsystem, or in one of its logging profiles. */
export function referenceFault(logging: Resource, address: Address, tree: Resource): string | undefined {
  return (
    sharedNameFault(logging, HANDLER_TYPES) ??
    sharedNameFault(logging, FORMATTER_TYPES) ??
    danglingFault(logging, 'handlers', 'handler', HANDLER_TYPES) ??
    danglingFault(logging, 'subhandlers', 'handler', HANDLER_TYPES) ??
    danglingFault(logging, 'named-formatter', 'formatter', FORMATTER_TYPES) ??
    pathFault(logging, address, tree)
  );
}

function danglingFault(
  logging: Resource,
  attribute: string,
  kind: string,
  types: readonly string[],
): string | undefined {
  const known = namesOf(logging, types);
  for (const [type, users] of logging.children) {
    for (const [user, { attributes }] of users) {
      const names = [field(attributes, attribute)].flat().filter((name) => typeof name === 'string');
      const missing = names.find((name) => !known.includes(name));
      if (missing !== undefined) {
        return `${type}=${user} needs the ${kind} '${missing}'. Add or keep that, or take it out of '${attribute}'. ${choices(known)}`;
      }
      if (attribute === 'subhandlers' && names.includes(user))
        return `${type}=${user} cannot be its own subhandler`;
    }
  }
  return undefined;
}

/** Older versions of WildFly let a path be one that only hosts declare. */
function pathFault(logging: Resource, address: Address, tree: Resource): string | undefined {
  if (isOlderThan(resourceAt(tree, address.slice(0, 2)) ?? logging, 8)) return undefined;
  for (const { type } of FILE_HANDLERS) {
    for (const [name, { attributes }] of childrenOf(logging, type)) {
      const path = field(field(attributes, 'file'), 'relative-to');
      if (typeof path === 'string' && !STANDARD_PATH.test(path) && !childrenOf(tree, 'path').has(path)) {
        return `${type}=${name} needs /path=${path}. Add or keep it, or choose another for 'relative-to'`;
      }
    }
  }
  return undefined;
}
