import { choices } from '../../../engine/errors.ts';
import type { Resource } from '../../../model/resource.ts';
import { field } from '../../../values/value.ts';
import { namesOf, sharedNameFault } from '../names.ts';
import { FORMATTERS } from './formatters.ts';
import { HANDLERS } from './handlers.ts';

const HANDLER_TYPES = HANDLERS.map(({ type }) => type);
const FORMATTER_TYPES = FORMATTERS.map(({ type }) => type);

/** Says what does not hold together in the subsystem, or in one of its logging profiles. */
export function referenceFault(logging: Resource): string | undefined {
  return (
    sharedNameFault(logging, HANDLER_TYPES) ??
    sharedNameFault(logging, FORMATTER_TYPES) ??
    danglingFault(logging, 'handlers', 'handler', HANDLER_TYPES) ??
    danglingFault(logging, 'subhandlers', 'handler', HANDLER_TYPES) ??
    danglingFault(logging, 'named-formatter', 'formatter', FORMATTER_TYPES)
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
