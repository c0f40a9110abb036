// The models that every run starts from. They are immutable, so they are read once.
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { HOST } from '../../../shared/definitions/host.ts';
import { resourceAt } from '../../../shared/model/resource.ts';
import { readConfiguration } from '../../../shared/xml/configuration.ts';

export const GROUPS = ['a', 'b'];
export const FIRST_VERSION = 0;

/** A server's group is the first letter of its name. Each group runs one deployment, of the group's name. */
export const LAYOUTS = [
  { master: ['a1'], east: ['a2', 'b1'], west: ['a3', 'b2'] },
  { master: [], east: ['a1', 'a2'], west: ['a3', 'b1'] },
  { master: ['a1', 'b1'], east: ['a2'], west: ['b2'] },
].map((layout) =>
  Object.entries(layout).map(([name, servers]) => ({ name, servers, tree: hostTree(servers) })),
);

export const DOMAIN_TREE = read(
  DOMAIN,
  `<domain xmlns="urn:jboss:domain:20.0">
    <profiles><profile name="default">
      <subsystem xmlns="urn:reeve:runtime:1.0" min-healthy-time="200ms" start-timeout="600ms" stop-timeout="3s"
        drain-timeout="2s"/>
    </profile></profiles>
    <interfaces><interface name="public"><inet-address value="127.0.0.1"/></interface></interfaces>
    <socket-binding-groups><socket-binding-group name="sockets" default-interface="public">
      <socket-binding name="http" port="8080"/>
    </socket-binding-group></socket-binding-groups>
    <deployments>${GROUPS.map(deploymentXml).join('')}</deployments>
    <server-groups>${GROUPS.map(groupXml).join('')}</server-groups>
  </domain>`,
);

/** A version's number stands in for the hash of its content. */
export function hashOf(version) {
  return String(version).padStart(40, '0');
}

export function versionIn(domain, group) {
  const [{ hash }] = resourceAt(domain, [['deployment', group]]).attributes.content;
  return Number(Buffer.from(hash).toString('hex'));
}

function deploymentXml(name) {
  return `<deployment name="${name}" runtime-name="${name}"><content sha1="${hashOf(FIRST_VERSION)}"/></deployment>`;
}

function groupXml(name) {
  return `<server-group name="${name}" profile="default">
    <socket-binding-group ref="sockets"/>
    <deployments><deployment name="${name}" runtime-name="${name}"/></deployments>
  </server-group>`;
}

function hostTree(servers) {
  const elements = servers.map(
    (name, index) =>
      `<server name="${name}" group="${name[0]}"><socket-bindings port-offset="${index}"/></server>`,
  );
  return read(
    HOST,
    `<host xmlns="urn:jboss:domain:20.0">
      <domain-controller><local/></domain-controller>
      <servers>${elements.join('')}</servers>
    </host>`,
  );
}

function read(definition, xml) {
  return readConfiguration(Buffer.from(xml), 'simulated.xml', definition).tree;
}
