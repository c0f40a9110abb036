import { HOSTS_GROUP } from '../../shared/access/membership.ts';
import { Refusal } from '../../shared/errors.ts';
import {
  disabledProperty,
  readProperties,
  withProperty,
  withSwitchedProperty,
} from '../../shared/files/properties.ts';
import { accountHash } from '../../shared/security/proof.ts';
import { declaredRealm, DEFAULT_REALM, emptyUsersFile } from '../../shared/security/users-file.ts';
import type { Target } from './targets.ts';

const APPLICATION_REALM = 'ApplicationRealm';

export type State = 'enabled' | 'disabled';

export interface Change {
  readonly user: string;
  /** Without one, the account keeps its own. The same goes for the groups. */
  readonly password?: string;
  readonly groups?: string;
  readonly state: State;
  readonly realm?: string;
  readonly application?: boolean;
  /** It is a slave's, and must not take the place of a person's. */
  readonly forHost?: boolean;
}

export interface Edit {
  readonly users: Uint8Array;
  /** Absent where there is no such file, and no need of one. */
  readonly groups?: Uint8Array;
  readonly realm: string;
  readonly before?: State;
}

/** Nothing where there is neither an account nor a password for a new one. */
export function edited(
  target: Target,
  usersFile: Uint8Array | undefined,
  groupsFile: Uint8Array | undefined,
  change: Change,
): Edit | undefined {
  const { user, password, state } = change;
  const usual = change.realm ?? (change.application ? APPLICATION_REALM : DEFAULT_REALM);
  const old =
    usersFile ?? (usual === DEFAULT_REALM ? emptyUsersFile() : Buffer.from(`#$REALM_NAME=${usual}$\n`));
  const before = stateOf(old, user, target.users);
  if (!before && password === undefined) return undefined;
  const realm = declaredRealm(old) ?? usual;
  if (change.realm !== undefined && change.realm !== realm) {
    throw new Refusal(
      `${target.users} is for the realm ${realm}, not ${change.realm}. Leave out -r, or add -up.`,
    );
  }
  if (change.forHost && before === 'enabled') refuseUnlessHost(user, groupsFile, target);
  const on = withSwitchedProperty(old, user, true, target.users);
  const set =
    password === undefined ? on : withProperty(on, user, accountHash(user, realm, password), target.users);
  return {
    users: withSwitchedProperty(set, user, state === 'enabled', target.users),
    groups: editedGroups(groupsFile, change, before, target.groups),
    realm,
    before,
  };
}

/** A disabled account keeps its groups, since one may be what limits it once it is back. */
function editedGroups(
  bytes: Uint8Array | undefined,
  { user, groups, password, state, application }: Change,
  before: State | undefined,
  file: string,
): Uint8Array | undefined {
  // A WildFly server does not boot unless its roles file exists.
  if (groups !== undefined || (application && !bytes))
    return withProperty(bytes ?? Buffer.of(), user, groups ?? '', file);
  // WildFly's own tool switches the groups off with the account.
  const isRevived = before === 'disabled' && state === 'enabled' && password === undefined;
  return bytes && isRevived ? withSwitchedProperty(bytes, user, true, file) : bytes;
}

function stateOf(bytes: Uint8Array, user: string, file: string): State | undefined {
  if (readProperties(bytes, file).has(user)) return 'enabled';
  return disabledProperty(bytes, user, file) === undefined ? undefined : 'disabled';
}

function refuseUnlessHost(user: string, groupsFile: Uint8Array | undefined, target: Target): void {
  const groups = readProperties(groupsFile ?? Buffer.of(), target.groups).get(user) ?? '';
  if (groups.split(',').some((group) => group.trim() === HOSTS_GROUP)) return;
  throw new Refusal(
    `${target.users} has an account '${user}' that is not in the group ${HOSTS_GROUP}. ` +
      'Choose another name, or take that account out of use first, with --disable.',
  );
}
