import { readFileSync } from 'node:fs';
import { homedir, hostname, networkInterfaces, release, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { defaultBaseFolder, HOME } from '../installation.ts';
import { parseJoin } from '../rpc/join.ts';
import { KeyFile, keyFileOf } from '../secrets/key-file.ts';
import { spellingsOf, STAGE_FILE } from '../stages/choice.ts';
import { hostLayers, readHostStages } from '../stages/host-stages.ts';
import { merged } from '../stages/sheet.ts';
import type { Machine, Nic } from './machine.ts';
import { accountReader } from './read-account.ts';
import { type Mode, readConf } from './read-installation.ts';

/** From Linux's `if.h`. */
const FLAGS = { pointToPoint: 0x10, multicast: 0x1000 };

/** The folders that follow from the base folder, each as its parent's property and its own name. */
const FOLDERS = [
  ['jboss.domain.config.dir', 'jboss.domain.base.dir', 'configuration'],
  ['jboss.domain.data.dir', 'jboss.domain.base.dir', 'data'],
  ['jboss.domain.log.dir', 'jboss.domain.base.dir', 'log'],
  ['jboss.domain.temp.dir', 'jboss.domain.base.dir', 'tmp'],
  ['jboss.domain.servers.dir', 'jboss.domain.base.dir', 'servers'],
  ['jboss.domain.content.dir', 'jboss.domain.data.dir', 'content'],
  ['jboss.controller.temp.dir', 'jboss.domain.temp.dir', '.'],
] as const;

/**
 * Takes stock of this machine. `flagged` holds the operator's `-D` and `-P` properties. A task that must
 * work whatever state the configuration is in leaves the stage files unread.
 */
export function readMachine(
  flagged: ReadonlyMap<string, string>,
  mode: Mode = 'domain',
  { withStages = true } = {},
): Machine {
  const environment = { ...process.env };
  const conf = readConf(environment, mode);
  const given = new Map([...(conf?.properties ?? []), ...flagged]);
  const places = folders(given, conf?.installation.home ?? HOME);
  const folder = places.get('jboss.domain.config.dir') ?? '';
  const stages = withStages
    ? readHostStages(folder, given, environment)
    : { folder, picked: [], sheets: [], overrides: [] };
  const { staged, defaults } = hostLayers(stages, stages.picked);
  const filed = new Map([...merged([...staged, ...defaults])].map(([name, { value }]) => [name, value]));
  const platform = new Map(platformProperties());
  const names = new Map(
    hostNames(new Map([...filed, ...joinedName(mode, environment), ...given]), environment),
  );
  return {
    properties: new Map([
      ...platform,
      ...otherSpellings(filed),
      ...filed,
      ...otherSpellings(given),
      ...given,
      ...names,
      ...places,
    ]),
    // Servers get what the named files hold. One that read them again would find a relative path wrong.
    given: new Set([...given.keys()].filter((name) => !spellingsOf(STAGE_FILE).includes(name))),
    stages,
    staged: new Set(
      [...filed.keys()].filter((name) => ![platform, given, names].some((own) => own.has(name))),
    ),
    environment,
    nics: readNics(),
    keys: new KeyFile(keyFileOf(new Map([...given, ...places]))),
    accountOf: accountReader(),
    ...(conf && { installation: conf.installation }),
  };
}

function platformProperties(): [string, string][] {
  const { USER, LOGNAME, JAVA_HOME } = process.env;
  const known = Object.entries({
    'user.name': USER ?? LOGNAME,
    'user.home': homeFolder(),
    'user.dir': process.cwd(),
    'java.home': JAVA_HOME,
    'java.io.tmpdir': tmpdir(),
    'os.name': 'Linux',
    'os.version': release(),
    'file.separator': '/',
    'path.separator': ':',
    'line.separator': '\n',
  });
  return known.filter((entry): entry is [string, string] => entry[1] !== undefined);
}

function homeFolder(): string | undefined {
  try {
    return homedir();
  } catch {
    // A container may run under a user id that has neither $HOME nor an entry in /etc/passwd.
    return undefined;
  }
}

/** A file may say `master` where the operator says `primary`, or the other way round. */
function otherSpellings(given: ReadonlyMap<string, string>): [string, string][] {
  return ['address', 'port', 'protocol'].flatMap((part) => {
    const names = [`jboss.domain.master.${part}`, `jboss.domain.primary.${part}`];
    const value = names.map((name) => given.get(name)).find((found) => found !== undefined);
    return value === undefined ? [] : names.map((name): [string, string] => [name, value]);
  });
}

function joinedName(mode: Mode, { REEVE_JOIN }: NodeJS.ProcessEnv): [string, string][] {
  try {
    return mode === 'domain' && REEVE_JOIN ? [['jboss.host.name', parseJoin(REEVE_JOIN).user]] : [];
  } catch {
    // A slave refuses the line when it reads its settings. No other task needs it.
    return [];
  }
}

function hostNames(given: ReadonlyMap<string, string>, environment: NodeJS.ProcessEnv): [string, string][] {
  const own = (environment.HOSTNAME || hostname()).trim().toLowerCase();
  const qualified = given.get('jboss.qualified.host.name') || own;
  return [
    ['jboss.qualified.host.name', qualified],
    ['jboss.host.name', given.get('jboss.host.name') || qualified.replace(/\..*/s, '')],
  ];
}

function folders(given: ReadonlyMap<string, string>, home: string): Map<string, string> {
  const found = new Map<string, string>();
  const choose = (name: string, standard: string): void => {
    found.set(name, resolve(given.get(name) || standard));
  };
  choose('jboss.home.dir', home);
  choose('jboss.domain.base.dir', defaultBaseFolder());
  for (const [name, parent, folder] of FOLDERS) choose(name, join(found.get(parent) ?? '', folder));
  return found;
}

/** Node lists only the cards that are up and have an address. */
function readNics(): Nic[] {
  return Object.entries(networkInterfaces()).map(([name, addresses = []]) => {
    const flags = readFlags(name.replace(/:.*/s, ''));
    return {
      name,
      addresses: addresses.map(({ address }) => address),
      up: true,
      loopback: addresses.some(({ internal }) => internal),
      multicast: (flags & FLAGS.multicast) !== 0,
      pointToPoint: (flags & FLAGS.pointToPoint) !== 0,
      virtual: name.includes(':'),
    };
  });
}

function readFlags(device: string): number {
  try {
    return Number(readFileSync(join('/sys/class/net', device, 'flags'), 'latin1'));
  } catch {
    // /sys may be missing, or belong to another network namespace.
    return 0;
  }
}
