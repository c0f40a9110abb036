import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { HOST } from '../../../shared/definitions/host.ts';
import { serverSpec } from '../../../shared/spec/compute.ts';
import { readMachine } from '../../../shared/spec/read-machine.ts';
import { readConfiguration } from '../../../shared/xml/configuration.ts';

const nic = (name, addresses, flags = {}) => ({
  name,
  addresses,
  up: true,
  loopback: false,
  multicast: false,
  pointToPoint: false,
  virtual: false,
  ...flags,
});

const NICS = [
  nic('lo', ['127.0.0.1', '::1'], { loopback: true }),
  nic('tun0', ['10.8.0.2'], { pointToPoint: true }),
  nic('eth0', ['fe80::1', '2001:db8::5', '192.168.1.5'], { multicast: true }),
  nic('eth0:1', ['203.0.113.7'], { virtual: true }),
  nic('eth1', ['172.16.0.9'], { up: false }),
];

export const SHA1 = '0123456789abcdef0123456789abcdef01234567';

export function machine(given = {}, environment = {}) {
  const standard = { 'jboss.home.dir': '/opt/reeve', 'jboss.domain.base.dir': '/base' };
  return { ...readMachine(new Map(Object.entries({ ...standard, ...given }))), environment, nics: NICS };
}

export function properties(values) {
  const all = Object.entries(values).map(([name, value]) => `<property name="${name}" value="${value}"/>`);
  return `<system-properties>${all.join('')}</system-properties>`;
}

export const runtime = (attributes, inside = '') =>
  `<subsystem xmlns="urn:reeve:runtime:1.0" ${attributes}>${inside}</subsystem>`;

/** A domain with the group `web`. Each part is XML that goes into its place. `deployed` are attributes. */
export function domainOf({
  domain = '',
  profile = '',
  profiles = `<profile name="default">${profile}</profile>`,
  bindings = '<socket-binding name="http" port="8080"/>',
  bindingGroups = `<socket-binding-group name="sockets" default-interface="public">${bindings}</socket-binding-group>`,
  groupSockets = '',
  group = '',
  content = `<content sha1="${SHA1}"/>`,
  deployed = [],
} = {}) {
  const stored = deployed.map(
    (item) => `<deployment ${item.replace(/ enabled="\w+"/, '')}>${content}</deployment>`,
  );
  const xml = `<domain xmlns="urn:jboss:domain:20.0">${domain}
    <profiles>${profiles}</profiles>
    <interfaces><interface name="public"/><interface name="spare"/></interfaces>
    <socket-binding-groups>${bindingGroups}</socket-binding-groups>
    <deployments>${stored.join('')}</deployments>
    <server-groups>
      <server-group name="web" profile="default">
        <socket-binding-group ref="sockets" ${groupSockets}/>${group}
        <deployments>${deployed.map((item) => `<deployment ${item}/>`).join('')}</deployments>
      </server-group>
    </server-groups>
  </domain>`;
  return readConfiguration(Buffer.from(xml), 'domain.xml', DOMAIN).tree;
}

/** A host with the server `one` in the group `web`. */
export function hostOf({
  attributes = 'name="alpha"',
  host = '',
  role = '<local/>',
  criteria = '<inet-address value="${jboss.bind.address:127.0.0.1}"/>',
  interfaces = `<interface name="public">${criteria}</interface>`,
  serversAttributes = '',
  serverAttributes = 'group="web"',
  server = '',
} = {}) {
  const xml = `<host xmlns="urn:jboss:domain:20.0" ${attributes}>${host}
    <domain-controller>${role}</domain-controller>
    <interfaces>${interfaces}</interfaces>
    <servers ${serversAttributes}><server name="one" ${serverAttributes}>${server}</server></servers>
  </host>`;
  return readConfiguration(Buffer.from(xml), 'host.xml', HOST).tree;
}

export function specOf(parts = {}) {
  return serverSpec(domainOf(parts), hostOf(parts), 'one', 'alpha', machine(parts.given, parts.environment));
}
