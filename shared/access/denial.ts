import { Denied } from '../security/authority.ts';
import { field, isObject, type Value } from '../values/value.ts';
import type { Rights } from './rights.ts';

/** Scripts and consoles know a refusal by this code. */
const CODE = 'WFLYCTL0313';

/** `what` follows the words "may not". */
export function denial(user: string, rights: Rights, what: string): Denied {
  return new Denied(`${CODE}: Permission denied: ${user} may not ${what}. ${standing(rights)}`);
}

/**
 * Whether a response is a refusal for want of a right, at any step. A resource that is hidden from the
 * caller is answered as if it were not there, which this cannot tell from the truth.
 */
export function isDenial(response: Value): boolean {
  const says = (description: Value): boolean =>
    typeof description === 'string'
      ? description.startsWith(CODE)
      : isObject(description) && Object.values(description).some(says);
  return says(field(response, 'failure-description'));
}

function standing({ roles, isNone }: Rights): string {
  const names = roles.map(({ name }) => name).join(', ');
  if (roles.length === 0) return 'It has no role here.';
  if (isNone) return `It has the roles ${names}, and permission-combination-policy rejects more than one.`;
  return `It has the ${roles.length > 1 ? 'roles' : 'role'} ${names}.`;
}
