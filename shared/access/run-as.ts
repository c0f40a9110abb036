import { choices } from '../engine/errors.ts';
import { OperationError } from '../model/operation.ts';
import type { Caller } from '../model/scope.ts';
import { isList, type Value } from '../values/value.ts';
import { denial } from './denial.ts';
import { roleNamed, wordOf } from './policy.ts';
import { Rights } from './rights.ts';

/** The rights under the header `roles`. A SuperUser may name any role, and others those that they have. */
export function runningAs(header: Value, { user }: Caller, own: Rights): Rights {
  if (header === null) return own;
  const { policy } = own;
  const names = isList(header)
    ? header.map(wordOf)
    : wordOf(header)
        .replace(/^\[|\]$/g, '')
        .split(',');
  const roles = names.map((name) => {
    const role = roleNamed(policy, name.trim());
    if (!own.isUnlimited) {
      // The caller's own may be narrower than the role of that name.
      const held = own.isNone ? undefined : own.roles.find((each) => each.name === role?.name);
      if (held) return held;
      throw denial(user, own, `take the role '${name}'`);
    }
    if (role) return role;
    throw new OperationError(`There is no role '${name}'. ${choices(policy.roles.map((each) => each.name))}`);
  });
  return new Rights([...new Set(roles)], policy);
}
