import { join, resolve } from 'node:path';
import { Refusal } from '../../shared/errors.ts';
import { defaultBaseFolder } from '../../shared/installation.ts';
import { USERS_FILE } from '../../shared/security/users-file.ts';

export const USAGE = `Usage: add-user.sh [OPTION...] [USER [PASSWORD]]

Adds a management account, or sets its password. It asks for whatever is left out.

  -u, --user USER                  the account's name; for a slave, its host name
  -p, --password PASSWORD          other users of this machine can see a command line
  -dc DIR                          the folder that holds ${USERS_FILE}
  -Djboss.domain.config.dir=DIR    the same
  -Djboss.domain.base.dir=DIR      the same as -dc DIR/configuration
  -h, --help                       show this text`;

export interface Arguments {
  readonly help: boolean;
  /** The users file. */
  readonly file: string;
  readonly user?: string;
  readonly password?: string;
}

type Setting = 'user' | 'password' | 'config' | 'base';

const OPTIONS = new Map<string, Setting>([
  ['-u', 'user'],
  ['--user', 'user'],
  ['-p', 'password'],
  ['--password', 'password'],
  ['-dc', 'config'],
  ['-Djboss.domain.config.dir', 'config'],
  ['-Djboss.domain.base.dir', 'base'],
]);

export function parseArguments(words: readonly string[]): Arguments {
  const given: Partial<Record<Setting, string>> = {};
  const plain: string[] = [];
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '-h' || word === '--help') return { help: true, file: usersFile(given) };
    if (word.startsWith('-')) Object.assign(given, takeOption(word, rest));
    else plain.push(word);
  }
  const user = given.user ?? plain.shift();
  const password = given.password ?? plain.shift();
  if (plain.length > 0) {
    throw new Refusal('There is more than a user and a password. Quote a password that has spaces in it.');
  }
  return { help: false, file: usersFile(given), user, password };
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

function usersFile({ config, base }: Partial<Record<Setting, string>>): string {
  return resolve(config ?? join(base ?? defaultBaseFolder(), 'configuration'), USERS_FILE);
}
