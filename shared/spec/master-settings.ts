import { type Resource, resourceAt } from '../model/resource.ts';
import type { Join } from '../rpc/join.ts';
import { Expression, field, isList } from '../values/value.ts';
import type { MasterSettings } from './controller-settings.ts';
import { credentialsOf } from './credentials.ts';
import { parseHost } from './interfaces.ts';
import type { Machine } from './machine.ts';
import { joinOf, masterTrustOf } from './master-trust.ts';
import { type Resolved, SettingError } from './resolved.ts';
import { MAX_PORT } from './sockets.ts';

const MASTER_ADDRESS = /^\$\{jboss\.domain\.(master|primary)\.address(,[^:]*)?\}$/;

type Address = MasterSettings['addresses'][number];

/** Where a slave finds its master, how it knows it, and what it logs in with. A master has none. */
export function masterOf(host: Resolved, machine: Machine): MasterSettings | undefined {
  const remote = host.part(field(host.raw('domain-controller'), 'remote'));
  if (!remote) return undefined;
  const join = joinOf(machine);
  const addresses = join ? joinAddresses(join, host, machine) : statedAddresses(remote, host, machine);
  const credentials = join
    ? { user: join.user, password: join.password }
    : credentialsOf(remote, host, addresses);
  const trust = masterTrustOf(remote, host, addresses, machine);
  return { addresses, ...(credentials && { credentials }), ...(trust && { trust }) };
}

function statedAddresses(remote: Resolved, host: Resolved, machine: Machine): Address[] {
  const stated = [...(remote.has('host') ? [remote] : []), ...staticDiscoveries(host)];
  return (stated.length > 0 ? stated : [byFlags(remote, machine)]).map(addressOf);
}

/** The join line stands in for the address of `<remote>`, and for a discovery option that waits for a flag. */
function joinAddresses(join: Join, host: Resolved, { properties }: Machine): Address[] {
  const flags = host.part({
    host: properties.get('jboss.domain.master.address') ?? join.address,
    port: properties.get('jboss.domain.master.port') ?? join.port,
  });
  const others = staticDiscoveries(host).filter((source) => !isLeftToFlag(source));
  const all = [...(flags ? [flags] : []), ...others].map(addressOf);
  return all.filter(
    ({ address, port }, index) =>
      index === all.findIndex((first) => first.address === address && first.port === port),
  );
}

/** What a slave's `<remote>` asks for in vain, a line for each. */
export function idleRemoteSettings(host: Resource): string[] {
  const remote = field(field(host.attributes, 'domain-controller'), 'remote');
  if (remote === null) return [];
  const options = field(
    resourceAt(host, [['core-service', 'discovery-options']])?.attributes ?? null,
    'options',
  );
  const notices = (isList(options) ? options : []).flatMap((option) => {
    const name = field(field(option, 'custom-discovery'), 'name');
    if (typeof name !== 'string') return [];
    return `discovery-option ${name}: It names a Java class. Only static-discovery addresses are tried.`;
  });
  if ((field(remote, 'ignore-unused-configuration') ?? false) !== false) {
    notices.push('ignore-unused-configuration: Every slave gets the whole domain.');
  }
  if ((field(remote, 'admin-only-policy') ?? 'allow-no-config') !== 'allow-no-config') {
    notices.push('admin-only-policy: A slave in admin-only mode starts with or without the domain.');
  }
  return notices;
}

function staticDiscoveries(host: Resolved): Resolved[] {
  const discovery = host.child('core-service', 'discovery-options');
  const options = discovery?.raw('options');
  if (!discovery || !isList(options)) return [];
  return options.flatMap((option) => discovery.part(field(option, 'static-discovery')) ?? []);
}

/** A file that names no master, or only a kind of discovery that needs Java, leaves it to the flags. */
function byFlags(remote: Resolved, { properties }: Machine): Resolved {
  const host = properties.get('jboss.domain.master.address');
  const port = properties.get('jboss.domain.master.port') ?? remote.raw('port');
  const source = host === undefined ? undefined : remote.part({ ...remote.resource.attributes, host, port });
  if (!source) throw noMasterAddress();
  return source;
}

function addressOf(source: Resolved): Address {
  const protocol = source.text('protocol') ?? 'remote+http';
  const port =
    source.integer('port', 1, MAX_PORT) ??
    (/^remote(\+tls)?$/.test(protocol) ? 9999 : /https/.test(protocol) ? 9993 : 9990);
  return { address: hostOf(source), port, ...(/https|tls/.test(protocol) && { alwaysTls: true }) };
}

function isLeftToFlag(source: Resolved): boolean {
  const raw = source.raw('host');
  return (
    raw instanceof Expression &&
    MASTER_ADDRESS.test(raw.text) &&
    !source.resolve(`${raw.text.slice(0, -1)}:}`, 'host')
  );
}

function hostOf(source: Resolved): string {
  if (isLeftToFlag(source)) throw noMasterAddress();
  const host = source.parsed('host', 'an IP address or a host name, with no port', parseHost);
  if (host === undefined) throw noMasterAddress();
  return host;
}

/** The file leaves the master's address to a flag, which was not given. */
export class NoMasterAddress extends SettingError {}

function noMasterAddress(): SettingError {
  return new NoMasterAddress(
    'This host is a slave, and does not know where its master is. ' +
      'Start it with --master-address=HOST, or -Djboss.domain.master.address=HOST, or by the line that ' +
      'bin/add-user.sh --host prints on the master.',
  );
}
