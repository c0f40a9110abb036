import { chmodSync, constants, copyFileSync, existsSync, mkdirSync, readdirSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { Refusal } from '../../shared/errors.ts';
import { HOME } from '../../shared/installation.ts';
import { USERS_FILE } from '../../shared/security/users-file.ts';
import type { Machine } from '../../shared/spec/machine.ts';
import type { Mode } from '../../shared/spec/read-installation.ts';

const TEMPLATES = join(HOME, 'configuration');
const OTHER_SPELLING = new Map([
  ['host-primary.xml', 'host-master.xml'],
  ['host-secondary.xml', 'host-slave.xml'],
]);

export interface Folders extends Readonly<
  Record<'base' | 'config' | 'data' | 'log' | 'temp' | 'content', string>
> {
  /** Whose they are. */
  readonly mode: Mode;
}

export function foldersOf({ properties }: Machine, mode: Mode = 'domain'): Folders {
  const folder = (name: string): string => properties.get(`jboss.domain.${name}.dir`) ?? '';
  const [base, config, data] = [folder('base'), folder('config'), folder('data')];
  return { base, config, data, log: folder('log'), temp: folder('temp'), content: folder('content'), mode };
}

export function templatesOf({ mode }: Folders): string {
  return mode === 'domain' ? TEMPLATES : join(TEMPLATES, mode);
}

/** On a first start, copies the templates in. A folder that has configuration of its own gets none. */
export function copyTemplates(folders: Folders): void {
  const { base, config, mode } = folders;
  mkdirSync(config, { recursive: true });
  if (readdirSync(config).some((name) => name.endsWith('.xml'))) return;
  if (mode === 'standalone') mkdirSync(join(base, 'deployments'), { recursive: true });
  const own = readdirSync(templatesOf(folders)).filter((name) => name.endsWith('.xml'));
  for (const template of [
    join(TEMPLATES, USERS_FILE),
    ...own.map((name) => join(templatesOf(folders), name)),
  ]) {
    const name = basename(template);
    const copy = join(config, name);
    if (existsSync(copy)) continue;
    copyFileSync(template, copy, constants.COPYFILE_EXCL);
    // Any of them may come to hold a secret, and an installed template may be read-only.
    chmodSync(copy, 0o600);
  }
}

/** A name is looked for in the configuration folder, and one with a slash then in the working folder. */
export function findConfiguration({ config }: Folders, name: string, flag: string): string {
  const candidates = [resolve(config, name), resolve(config, OTHER_SPELLING.get(name) ?? name)];
  const found = [...candidates, ...(name === basename(name) ? [] : [resolve(name)])].find(existsSync);
  if (found) return found;
  const there = readdirSync(config).filter((file) => file.endsWith('.xml'));
  throw new Refusal(
    `There is no ${resolve(config, name)}. Name a file with ${flag}; the folder has ${there.join(', ')}.`,
  );
}
