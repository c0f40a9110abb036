import { randomBytes } from 'node:crypto';
import { HOSTS_GROUP } from '../../shared/access/membership.ts';
import { checkHostName } from '../../shared/link/host-name.ts';
import { checkPassword, checkUser } from './account.ts';
import type { Arguments } from './arguments.ts';
import type { Change } from './edit.ts';
import { askForAccount, askForName } from './questions.ts';

/** What is to become of the account. It asks for what the command line left out. */
export async function changeOf(given: Arguments): Promise<Change> {
  const { host, user, password, realm, application } = given;
  if (host !== undefined) {
    checkUser(host);
    checkHostName(host);
    const secret = randomBytes(24).toString('base64url');
    return { user: host, password: secret, groups: HOSTS_GROUP, state: 'enabled', realm, forHost: true };
  }
  if (user !== undefined) checkUser(user);
  if (password !== undefined) checkPassword(password);
  const groups = given.groups
    ?.split(',')
    .map((group) => group.trim())
    .filter(Boolean)
    .join(',');
  const rest = { groups, state: given.disable ? 'disabled' : 'enabled', realm, application } as const;
  if (given.enable || given.disable) return { user: user ?? (await askForName()), password, ...rest };
  return { ...(user && password ? { user, password } : await askForAccount({ user, password })), ...rest };
}
