// The last step before a spawn. It is no part of a launch's fingerprint, which so holds no decrypted secret.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { secretsInText } from '../../../shared/diff/masking.ts';
import { Refusal } from '../../../shared/errors.ts';
import { KeyFile } from '../../../shared/secrets/key-file.ts';
import { sealedIn, unsealed } from '../../../shared/secrets/sealed.ts';
import type { ServerSpec } from '../../../shared/spec/server-spec.ts';
import { writeFault } from '../../../shared/storage/disk-full.ts';
import { asUser, requireReadable } from '../../servers/account/as-user.ts';
import { writePrivate } from '../../servers/account/guarded-file.ts';
import { checkLaunch } from './check.ts';
import type { Launch } from './launch.ts';

const JAVA_OPTIONS = 'JDK_JAVA_OPTIONS';
const OPTION = /(?:"[^"]*"|'[^']*'|[^\s"'])+/g;
const ESCAPES: Readonly<Record<string, string>> = { '\n': 'n', '\r': 'r', '\t': 't', '\f': 'f' };

/** A launch with its secrets decrypted and off the command line, as its server's user. `name` is its process's. */
export async function handedOver(launch: Launch, spec: ServerSpec, name: string): Promise<Launch> {
  const { user, folders } = spec;
  const hidden = await withOptionFiles(launch, spec, name);
  const open = (text: string): string => openedFor(spec, text);
  const opened = {
    ...hidden,
    prefix: hidden.prefix.map(open),
    command: hidden.command.map(open),
    environment: new Map([...hidden.environment].map(([variable, value]) => [variable, open(value)])),
  };
  if (spec.keyFile !== undefined) checkLaunch(opened);
  if (!user) return opened;
  await requireReadable([launch.folder, folders.data, folders.log, folders.tmp], user);
  return asUser(opened, user);
}

export function openedFor({ keyFile }: ServerSpec, text: string): string {
  return keyFile === undefined ? text : unsealed(text, new KeyFile(keyFile));
}

/**
 * Every user can read a command line, and Java prints `JDK_JAVA_OPTIONS` to the output. So each option with a
 * secret goes into a private file, and `@FILE` takes its place.
 */
async function withOptionFiles(launch: Launch, spec: ServerSpec, name: string): Promise<Launch> {
  const files = new Map<string, string>();
  const stem = join(
    spec.folders.data,
    `.options-${createHash('sha1').update(name).digest('hex').slice(0, 8)}`,
  );
  const hide = (option: string): string | undefined => {
    // A launch command may change the user, who could then not read the file.
    const isNamed = launch.prefix.length === 0 && secretsInText(option).length > 0;
    if (!/^-(D|X|agent|javaagent)/.test(option) || !(isNamed || sealedIn(option).length > 0))
      return undefined;
    const path = `${stem}-${files.size}`;
    files.set(path, quoted(openedFor(spec, option)));
    return `@${path}`;
  };

  const end = launch.command.findIndex((word) => word === '-jar' || word === '-cp');
  const count = end > 0 && takesOptionFiles(launch) ? end : 0;
  const command = launch.command.map((word, index) => (index < count && hide(word)) || word);
  const environment = new Map(launch.environment);
  const options = environment.get(JAVA_OPTIONS)?.replace(OPTION, (word) => {
    const file = hide(word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'));
    return file === undefined ? word : `"${file.replaceAll('"', `"'"'"`)}"`;
  });
  if (options !== undefined) environment.set(JAVA_OPTIONS, options);

  for (const [path, text] of files) {
    await writePrivate(path, text, spec.user).catch((error: unknown) => {
      throw new Refusal(`${path} cannot be written: ${writeFault(error)}`);
    });
  }
  return { ...launch, command, environment };
}

function quoted(option: string): string {
  return `"${option.replace(/[\\"\n\r\t\f]/g, (character) => `\\${ESCAPES[character] ?? character}`)}"\n`;
}

/** Java 9 and later do. Their `release` file says so, at no cost of a start. */
function takesOptionFiles({ command: [java = ''], folder, environment }: Launch): boolean {
  const places = java.includes('/') ? [''] : (environment.get('PATH') ?? '').split(':');
  const program = places.map((place) => resolve(folder, place, java)).find(existsSync);
  try {
    const release = readFileSync(join(dirname(realpathSync(program ?? java)), '..', 'release'), 'latin1');
    return Number(/^JAVA_VERSION="(\d+)/m.exec(release)?.[1]) >= 9;
  } catch {
    return false;
  }
}
