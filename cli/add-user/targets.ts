import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join, resolve } from 'node:path';
import { Refusal } from '../../shared/errors.ts';
import { USERS_FILE } from '../../shared/security/users-file.ts';
import type { Arguments } from './arguments.ts';
import { usualFolders } from './usual-folders.ts';

/** The files in which WildFly's stock configurations look. */
const MANAGEMENT = { users: USERS_FILE, groups: 'mgmt-groups.properties' };
const APPLICATION = { users: 'application-users.properties', groups: 'application-roles.properties' };

export interface Target {
  readonly users: string;
  readonly groups: string;
}

export interface Targets {
  readonly targets: readonly Target[];
  /** The configuration folders of the masters that may read them. */
  readonly domains: readonly string[];
  /** Usual folders that cannot be written to. */
  readonly passedOver: readonly string[];
}

export function targetsOf(given: Arguments): Targets {
  const below = (base: string | undefined): string | undefined => base && join(base, 'configuration');
  const domain = given.config ?? below(given.base);
  const named = [domain, given.serverConfig ?? below(given.serverBase)].filter((each) => each !== undefined);
  const found =
    named.length > 0 ? { folders: named, domains: domain ? [domain] : [], passedOver: [] } : usualFolders();
  const domains = found.domains.map((folder) => resolve(folder));
  if (given.host && domains.length === 0)
    throw new Refusal("--host needs a master's folder. Name it with -dc.");
  const targets = (given.host ? domains : found.folders).map((folder) => targetIn(folder, given));
  const distinct = [...new Map(targets.map((target) => [target.users, target])).values()];
  const isSought = given.usersFile !== undefined && distinct.length > 1;
  const chosen = isSought ? distinct.filter(({ users }) => existsSync(users)) : distinct;
  if (chosen.length === 0) {
    throw new Refusal(
      `No ${given.usersFile} is in ${found.folders.join(' or ')}. To make one, give its whole path.`,
    );
  }
  return { targets: chosen, domains, passedOver: found.passedOver };
}

function targetIn(folder: string, { application, usersFile, groupsFile }: Arguments): Target {
  const usual = application ? APPLICATION : MANAGEMENT;
  // As in WildFly, a name is first tried from the working folder.
  const locate = (name: string): string =>
    isAbsolute(name) || existsSync(name) ? resolve(name) : resolve(folder, name);
  const users = usersFile ? locate(usersFile) : resolve(folder, usual.users);
  return { users, groups: groupsFile ? locate(groupsFile) : join(dirname(users), usual.groups) };
}
