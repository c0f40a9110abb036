import { join, resolve } from 'node:path';
import { Refusal } from '../../shared/errors.ts';
import { USERS_FILE } from '../../shared/security/users-file.ts';
import { APPLICATION_USERS_FILE, ROLES_FILE } from './application.ts';
import { usualFolders } from './usual-folders.ts';

export const USAGE = `Usage: add-user.sh [OPTION...] [USER [PASSWORD]]

Adds an account, or sets its password. It asks for whatever is left out.

  -u, --user USER                  the account's name; for a slave, its host name
  -p, --password PASSWORD          other users of this machine can see a command line
  -a                               a user of the applications on this host's WildFly servers,
                                   in ${APPLICATION_USERS_FILE}, and not of management
  -g, --group ROLE,...             with -a, the user's roles, in ${ROLES_FILE}
  -s, --silent                     print only errors
  -dc DIR                          the folder that holds ${USERS_FILE}
  -Djboss.domain.config.dir=DIR    the same
  -Djboss.domain.base.dir=DIR      the same as -dc DIR/configuration
  -sc DIR                          the same as -dc, for a standalone server
  -Djboss.server.config.dir=DIR    the same
  -Djboss.server.base.dir=DIR      the same as -sc DIR/configuration
  -h, --help                       show this text

With no folder named, the domain and the standalone server both get the account. With JBOSS_HOME set, so
does the domain in that installation.`;

export interface Arguments {
  readonly help: boolean;
  /** The users files: a domain's, a standalone server's, or both. */
  readonly files: readonly string[];
  /** Usual folders that cannot be written to. */
  readonly passedOver?: readonly string[];
  /** Only a standalone server's folder is named. */
  readonly standalone?: boolean;
  readonly application?: boolean;
  readonly silent?: boolean;
  readonly roles?: string;
  readonly user?: string;
  readonly password?: string;
}

type Setting = 'user' | 'password' | 'roles' | 'config' | 'base' | 'serverConfig' | 'serverBase';

const OPTIONS = new Map<string, Setting>([
  ['-u', 'user'],
  ['--user', 'user'],
  ['-p', 'password'],
  ['--password', 'password'],
  ['-g', 'roles'],
  ['--group', 'roles'],
  ['-dc', 'config'],
  ['-Djboss.domain.config.dir', 'config'],
  ['-Djboss.domain.base.dir', 'base'],
  ['-sc', 'serverConfig'],
  ['-Djboss.server.config.dir', 'serverConfig'],
  ['-Djboss.server.base.dir', 'serverBase'],
]);

export function parseArguments(words: readonly string[]): Arguments {
  const given: Partial<Record<Setting, string>> = {};
  const plain: string[] = [];
  const rest = [...words];
  const switches = { application: false, silent: false };
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '-h' || word === '--help') return { help: true, files: [] };
    if (word === '-a') switches.application = true;
    else if (word === '-s' || word === '--silent') switches.silent = true;
    else if (word.startsWith('-')) Object.assign(given, takeOption(word, rest));
    else plain.push(word);
  }
  const user = given.user ?? plain.shift();
  const password = given.password ?? plain.shift();
  if (plain.length > 0) {
    throw new Refusal('There is more than a user and a password. Quote a password that has spaces in it.');
  }
  const { roles } = given;
  if (roles !== undefined && !switches.application) {
    throw new Refusal('Management has no roles: every account may do everything. Leave out -g, or add -a.');
  }
  const [domain, server] = namedFolders(given);
  const named = [domain, server].filter((folder) => folder !== undefined);
  const { folders, passedOver } = named.length > 0 ? { folders: named, passedOver: [] } : usualFolders();
  const name = switches.application ? APPLICATION_USERS_FILE : USERS_FILE;
  const files = [...new Set(folders.map((folder) => resolve(folder, name)))];
  const standalone = domain === undefined && server !== undefined;
  return { help: false, files, passedOver, standalone, ...switches, roles, user, password };
}

function takeOption(word: string, rest: string[]): Partial<Record<Setting, string>> {
  const [name = '', attached] = word.split(/=(.*)/s);
  const setting = OPTIONS.get(name);
  if (!setting) {
    throw new Refusal(
      `There is no option ${name}: see --help. Put -p before a password that begins with a dash.`,
    );
  }
  const value = attached ?? rest.shift();
  if (!value) throw new Refusal(`${name} needs a value: see --help.`);
  return { [setting]: value };
}

function namedFolders(given: Partial<Record<Setting, string>>): (string | undefined)[] {
  const below = (base: string | undefined): string | undefined => base && join(base, 'configuration');
  return [given.config ?? below(given.base), given.serverConfig ?? below(given.serverBase)];
}
