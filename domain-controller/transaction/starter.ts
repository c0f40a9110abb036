import { denial } from '../../shared/access/denial.ts';
import type { Role } from '../../shared/access/policy.ts';
import { RoleAuthority } from '../../shared/access/role-authority.ts';
import type { Caller, Starter } from '../../shared/model/scope.ts';
import { Denied } from '../../shared/security/authority.ts';
import type { Tokens } from '../../shared/security/tokens/tokens.ts';
import type { Store } from '../store/store.ts';

/** A later master does not have the request to judge again. So its starter must have lost none of their roles. */
export function inheritedStarter(
  caller: Caller,
  roles: readonly Role[],
  store: Store,
  tokens?: Tokens,
): Starter {
  return {
    roles,
    confirm() {
      if (caller.token && !tokens?.list().some(({ id, expired }) => id === caller.token?.id && !expired))
        throw new Denied(`${caller.user} may not finish its change: the token has expired or is revoked.`);
      const rights = new RoleAuthority({ store, isMaster: true }).rightsOf(caller);
      const isKept = (role: Role): boolean => !rights.isNone && rights.roles.some((own) => covers(own, role));
      const lost = rights.isUnlimited ? undefined : roles.find((role) => !isKept(role));
      if (lost) throw denial(caller.user, rights, `finish a change that it began as ${lost.name}`);
    },
  };
}

function covers({ base, scope }: Role, role: Role): boolean {
  if (base !== role.base || !scope) return base === role.base;
  return scope.type === role.scope?.type && role.scope.names.every((name) => scope.names.includes(name));
}
