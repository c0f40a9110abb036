import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import { GROUPS, groupOf, HOSTS, HTTP_PORT, portOffsetOf, serversOn, SLAVES, SPARE } from './layout.js';

export const HOME = fileURLToPath(new URL('../..', import.meta.url));
export const OBSERVER = 'observer';
export const PASSWORD = 'chaos-password';

export function configurationFile(folder, host, name) {
  return join(folder, host, 'configuration', name);
}

/** Makes each host's base folder, with the accounts of the slaves and the observer. */
export async function configure(folder) {
  for (const host of HOSTS) {
    mkdirSync(join(folder, host, 'configuration'), { recursive: true });
    writeFileSync(configurationFile(folder, host, 'host.xml'), hostXml(host));
    for (const user of host === 'master' ? [OBSERVER, ...SLAVES] : [OBSERVER])
      await execa(join(HOME, 'bin/add-user.sh'), [
        '-dc',
        join(folder, host, 'configuration'),
        user,
        PASSWORD,
      ]);
  }
  writeFileSync(configurationFile(folder, 'master', 'domain.xml'), domainXml());
}

function hostXml(host) {
  const template = join(HOME, 'configuration', host === 'master' ? 'host.xml' : 'host-slave.xml');
  const servers = serversOn(host).map(
    (name) => `
        <server name="${name}" group="${groupOf(name)}">
            <socket-bindings port-offset="${portOffsetOf(name)}"/>
        </server>`,
  );
  servers.push(`\n        <server name="${SPARE}" group="${SPARE}" auto-start="false"/>`);
  return readFileSync(template, 'utf8').replace(/(?<=<servers>).*(?=\n *<\/servers>)/s, servers.join(''));
}

function domainXml() {
  const groups = [...GROUPS, SPARE].map(
    (name) => `
        <server-group name="${name}" profile="chaos">
            <socket-binding-group ref="chaos"/>
        </server-group>`,
  );
  return `<domain xmlns="urn:jboss:domain:20.0">
    <profiles>
        <profile name="chaos">
            <subsystem xmlns="urn:reeve:runtime:1.0" ready-path="/" min-healthy-time="100ms"/>
        </profile>
    </profiles>
    <interfaces>
        <interface name="public"/>
    </interfaces>
    <socket-binding-groups>
        <socket-binding-group name="chaos" default-interface="public">
            <socket-binding name="http" port="${HTTP_PORT}"/>
        </socket-binding-group>
    </socket-binding-groups>
    <server-groups>${groups.join('')}
    </server-groups>
</domain>
`;
}
