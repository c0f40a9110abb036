import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { codeOf, messageOf, Refusal } from '../../shared/errors.ts';
import { readProperties } from '../../shared/files/properties.ts';

export const HELP = `Usage: domain.sh [FLAG...]

Starts a host controller. Its host file makes it the master or a slave.

  -c, --domain-config=FILE     the domain file (domain.xml)
  --host-config=FILE           the host file (host.xml); host-slave.xml makes a slave
  --master-address=ADDRESS     where a slave finds its master; also --primary-address
  --master-port=PORT           the master's management port (9990); also --primary-port
  -b ADDRESS                   the address of the public interface (127.0.0.1)
  -b<interface> ADDRESS        the address of another interface, as in -bmanagement 0.0.0.0
  -u ADDRESS                   the default multicast address
  -DNAME=VALUE                 a property, for expressions and for servers
  -P, --properties=FILE        properties from a file
  --admin-only                 serve management, but start no servers and take no slaves
  -v, --version                print the version
  -h, --help                   print this

Properties that the shipped files use:

  jboss.domain.base.dir        the folder for configuration, data, logs and servers
  jboss.domain.config.dir      the folder that the two files are in (BASE/configuration)
  jboss.host.name              the host's name (the machine's)
  jboss.management.http.port   the management port (9990)`;

export interface Flags {
  domainConfig?: string;
  hostConfig?: string;
  adminOnly: boolean;
  help: boolean;
  version: boolean;
  /** A later flag wins over an earlier one. */
  readonly properties: Map<string, string>;
}

const SWITCHES = new Map<string, 'adminOnly' | 'help' | 'version'>([
  ['--admin-only', 'adminOnly'],
  ['--help', 'help'],
  ['-h', 'help'],
  ['--version', 'version'],
  ['-version', 'version'],
  ['-v', 'version'],
  ['-V', 'version'],
]);

/** A flag takes its value after `=` or as the next argument. */
export function parseFlags(words: readonly string[]): Flags {
  const flags: Flags = { adminOnly: false, help: false, version: false, properties: new Map() };
  const rest = [...words];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    const [, name = word, attached] = /^([^=]*)=([^]*)$/.exec(word) ?? [];
    const value = (): string => {
      const given = attached ?? (rest[0]?.startsWith('-') ? undefined : rest.shift());
      if (!given) throw new Refusal(`${name} needs a value, as in ${name}=VALUE. See domain.sh --help.`);
      return given;
    };
    const switched = SWITCHES.get(word);
    if (switched) flags[switched] = true;
    else if (/^-D./.test(name)) flags.properties.set(name.slice(2), attached ?? 'true');
    else applyOption(flags, name, value);
  }
  return flags;
}

function applyOption(flags: Flags, name: string, value: () => string): void {
  const master = /^--(?:master|primary)-(address|port)$/.exec(name)?.[1];
  if (name === '-c' || name === '--domain-config') flags.domainConfig = value();
  else if (name === '--host-config') flags.hostConfig = value();
  else if (name === '-u') flags.properties.set('jboss.default.multicast.address', value());
  else if (name === '-b' || name === '-bpublic') flags.properties.set('jboss.bind.address', value());
  else if (name.startsWith('-b')) flags.properties.set(`jboss.bind.address.${name.slice(2)}`, value());
  else if (name === '-P' || name === '--properties') {
    for (const [key, text] of propertiesIn(value())) flags.properties.set(key, text);
  } else if (master) {
    const text = value();
    for (const spelling of ['master', 'primary'])
      flags.properties.set(`jboss.domain.${spelling}.${master}`, text);
  } else throw new Refusal(`${name} is not a flag of domain.sh. See domain.sh --help.`);
}

function propertiesIn(file: string): Map<string, string> {
  try {
    return readProperties(readFileSync(file.startsWith('file:') ? fileURLToPath(file) : file), file);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    throw new Refusal(`The properties file ${file} cannot be read: ${codeOf(error) ?? messageOf(error)}.`);
  }
}
