import { once } from 'node:events';
import {
  constants,
  copyFileSync,
  existsSync,
  mkdirSync,
  openSync,
  readdirSync,
  rmSync,
  chmodSync,
} from 'node:fs';
import { connect, createServer } from 'node:net';
import { basename, join, resolve } from 'node:path';
import { codeOf, messageOf, Refusal } from '../../shared/errors.ts';
import { HOME } from '../../shared/installation.ts';
import type { Machine } from '../../shared/spec/machine.ts';

const TEMPLATES = join(HOME, 'configuration');
const OTHER_SPELLING = new Map([
  ['host-primary.xml', 'host-master.xml'],
  ['host-secondary.xml', 'host-slave.xml'],
]);

export type Folders = Readonly<Record<'base' | 'config' | 'data' | 'log' | 'temp' | 'content', string>>;

export function foldersOf({ properties }: Machine): Folders {
  const folder = (name: string): string => properties.get(`jboss.domain.${name}.dir`) ?? '';
  const [base, config, data] = [folder('base'), folder('config'), folder('data')];
  return { base, config, data, log: folder('log'), temp: folder('temp'), content: folder('content') };
}

/**
 * Takes the base folder for this process, by listening on a socket in it. The kernel ends that with
 * the process, so a crash leaves no lock to clear by hand. It returns the way to let go sooner.
 */
export async function claim({ base, data }: Folders): Promise<() => void> {
  try {
    mkdirSync(data, { recursive: true });
    // A socket's path may have 107 bytes at most. This one is short wherever the folder is.
    const socket = `/proc/self/fd/${openSync(data, 'r')}/controller.lock`;
    const holder = await holderOf(socket);
    if (holder !== undefined) throw inUse(base, holder);
    const server = createServer((asker) => asker.on('error', () => undefined).end(String(process.pid)));
    await once(server.listen(socket).unref(), 'listening');
    return () => void server.close();
  } catch (error) {
    if (error instanceof Refusal) throw error;
    if (codeOf(error) === 'EADDRINUSE') throw inUse(base, '');
    throw new Refusal(
      `The base folder ${base} cannot be used: ${messageOf(error)}. Choose another with -Djboss.domain.base.dir=FOLDER.`,
    );
  }
}

/** On a first start, copies the templates in. A folder that has configuration of its own gets none. */
export function copyTemplates({ config }: Folders): void {
  mkdirSync(config, { recursive: true });
  if (readdirSync(config).some((name) => name.endsWith('.xml'))) return;
  for (const name of readdirSync(TEMPLATES)) {
    const copy = join(config, name);
    if (existsSync(copy)) continue;
    copyFileSync(join(TEMPLATES, name), copy, constants.COPYFILE_EXCL);
    // A host file may come to hold a secret, and an installed template may be read-only.
    chmodSync(copy, name === 'domain.xml' ? 0o644 : 0o600);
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

/** The process id that answers on the socket. A socket that nobody listens on is removed. */
function holderOf(socket: string): Promise<string | undefined> {
  return new Promise((settle) => {
    const asker = connect(socket).setTimeout(1000);
    asker.once('data', (pid) => settle(pid.toString()));
    asker.once('timeout', () => settle(''));
    asker.once('end', () => settle(''));
    asker.once('error', (error) => {
      if (codeOf(error) === 'ECONNREFUSED') rmSync(socket, { force: true });
      settle(undefined);
    });
  });
}

function inUse(base: string, pid: string): Refusal {
  return new Refusal(
    `The base folder ${base} is in use by another controller${pid && ` (process ${pid})`}. ` +
      'Give this one its own with -Djboss.domain.base.dir=FOLDER.',
  );
}
