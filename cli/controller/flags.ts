import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { codeOf, messageOf, Refusal } from '../../shared/errors.ts';
import { readProperties } from '../../shared/files/properties.ts';
import { suggestion } from '../shell/suggestion.ts';
import { takeStageFlag } from './stage-flags.ts';

type Switch =
  'adminOnly' | 'allowAnonymous' | 'allowPlainText' | 'backup' | 'cachedDc' | 'check' | 'help' | 'version';

export interface Flags extends Record<Switch, boolean> {
  domainConfig?: string;
  hostConfig?: string;
  /** The files whose changes go to the history only. */
  readonly readOnly: Set<'domain' | 'host'>;
  /** What `--check` is to validate. */
  readonly files: string[];
  /** A later flag wins over an earlier one. */
  readonly properties: Map<string, string>;
  /** The flags, such as `-b`, that only set a property, by the name of that property. */
  readonly shorthands: Map<string, string>;
  /** WildFly's flags that were given, and mean nothing here. */
  readonly idle: string[];
}

const SWITCHES = new Map<string, Switch>([
  ['--admin-only', 'adminOnly'],
  ['--allow-anonymous', 'allowAnonymous'],
  ['--allow-plain-text', 'allowPlainText'],
  ['--allow-plaintext', 'allowPlainText'],
  ['--backup', 'backup'],
  ['-backup', 'backup'],
  ['--cached-dc', 'cachedDc'],
  ['-cached-dc', 'cachedDc'],
  ['--check', 'check'],
  ['--help', 'help'],
  ['-h', 'help'],
  ['--version', 'version'],
  ['-version', 'version'],
  ['-v', 'version'],
  ['-V', 'version'],
]);

const TLS_FILES = ['--tls-certificate', '--tls-key', '--tls-client-ca'];

const OPTIONS = [
  '--domain-config',
  '--host-config',
  '--master-address',
  '--master-port',
  '--primary-address',
  '--primary-port',
  '--properties',
  '--read-only-domain-config',
  '--read-only-host-config',
  '--tls-names',
  ...TLS_FILES,
];

/** These set up WildFly's process controller and JVM. Reeve has neither. */
const IDLE_OPTIONS = [
  '--pc-address',
  '--pc-port',
  '--interprocess-hc-address',
  '--interprocess-hc-port',
  '--default-jvm',
  '-default-jvm',
  '--stability',
];
const IDLE_SWITCHES = ['-secmgr'];

const NO_EMPTY = 'start from the shipped templates instead, in an empty base folder.';
const UNSUPPORTED = new Map([
  ['--empty-domain-config', NO_EMPTY],
  ['--empty-host-config', NO_EMPTY],
  ['--remove-existing-domain-config', NO_EMPTY],
  ['--remove-existing-host-config', NO_EMPTY],
]);

/** A flag takes its value after `=` or as the next argument. */
export function parseFlags(words: readonly string[]): Flags {
  const flags: Flags = {
    adminOnly: false,
    allowAnonymous: false,
    allowPlainText: false,
    backup: false,
    cachedDc: false,
    check: false,
    help: false,
    version: false,
    readOnly: new Set(),
    files: [],
    properties: new Map(),
    shorthands: new Map(),
    idle: [],
  };
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (takeStageFlag(word, rest, flags.properties)) continue;
    const [, name = word, attached] = /^([^=]*)=([^]*)$/.exec(word) ?? [];
    const value = (): string => {
      const given = attached ?? (rest[0]?.startsWith('-') ? undefined : rest.shift());
      if (!given) throw new Refusal(`${name} needs a value, as in ${name}=VALUE. See domain.sh --help.`);
      return given;
    };
    const switched = SWITCHES.get(word);
    if (switched) flags[switched] = true;
    else if (!word.startsWith('-')) flags.files.push(word);
    else if (/^-D./.test(name)) flags.properties.set(name.slice(2), attached ?? 'true');
    else applyOption(flags, name, value);
  }
  const [stray] = flags.check ? [] : flags.files;
  if (stray !== undefined) throw unknown(stray);
  return flags;
}

function applyOption(flags: Flags, name: string, value: () => string): void {
  const master = /^--(?:master|primary)-(address|port)$/.exec(name)?.[1];
  const set = (property: string): void => {
    flags.properties.set(property, value());
    flags.shorthands.set(property, name);
  };
  if (UNSUPPORTED.has(name)) throw new Refusal(`${name} is not supported: ${UNSUPPORTED.get(name)}`);
  if (SWITCHES.has(name)) throw new Refusal(`${name} takes no value after '='. See domain.sh --help.`);

  if (name === '-c' || name === '--domain-config') chooseFile(flags, 'domain', value(), false);
  else if (name === '--host-config') chooseFile(flags, 'host', value(), false);
  else if (name === '--read-only-domain-config') chooseFile(flags, 'domain', value(), true);
  else if (name === '--read-only-host-config') chooseFile(flags, 'host', value(), true);
  else if (name === '--tls-names') flags.properties.set('reeve.tls.names', value());
  else if (TLS_FILES.includes(name))
    flags.properties.set(name.replace('--tls-', 'reeve.tls.'), resolve(value()));
  else if (name === '-u') set('jboss.default.multicast.address');
  else if (name === '-b' || name === '-bpublic') set('jboss.bind.address');
  else if (name.startsWith('-b')) set(`jboss.bind.address.${name.slice(2)}`);
  else if (IDLE_SWITCHES.includes(name)) flags.idle.push(name);
  else if (IDLE_OPTIONS.includes(name)) flags.idle.push(`${name}=${value()}`);
  else if (name === '-P' || name === '--properties') {
    for (const [key, text] of propertiesIn(value())) flags.properties.set(key, text);
  } else if (master) {
    const text = value();
    for (const spelling of ['master', 'primary'])
      flags.properties.set(`jboss.domain.${spelling}.${master}`, text);
    flags.shorthands.set(`jboss.domain.master.${master}`, name);
  } else throw unknown(name);
}

function chooseFile(flags: Flags, kind: 'domain' | 'host', name: string, readOnly: boolean): void {
  if (flags[`${kind}Config`] !== undefined && flags.readOnly.has(kind) !== readOnly) {
    throw new Refusal(`Give either --${kind}-config or --read-only-${kind}-config, not both.`);
  }
  flags[`${kind}Config`] = name;
  if (readOnly) flags.readOnly.add(kind);
}

function unknown(name: string): Refusal {
  const known = [...SWITCHES.keys(), ...OPTIONS, ...IDLE_OPTIONS].filter((flag) => flag.startsWith('--'));
  return new Refusal(`${name} is not a flag of domain.sh.${suggestion(name, known)} See domain.sh --help.`);
}

function propertiesIn(file: string): Map<string, string> {
  try {
    return readProperties(readFileSync(file.startsWith('file:') ? fileURLToPath(file) : file), file);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw new Refusal(`The properties file ${file} cannot be read: ${codeOf(error) ?? messageOf(error)}.`);
  }
}
