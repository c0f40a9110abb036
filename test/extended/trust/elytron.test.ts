import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { HOME } from '../../../shared/installation.ts';
import { accountLine } from '../../shared/management/controller.ts';
import { launch } from '../../support/controllers.ts';
import { scratchFolder } from '../../support/folders.ts';
import { freePorts } from '../../support/ports.ts';
import { encrypt } from '../../support/secrets.ts';
import { certificates } from './certificates.ts';

const ACCOUNT = { user: 'web1', password: 'secret-of-web1' };

function start(name, { management, role, elytron = '', users = '' }, base = scratchFolder()) {
  const file = (each) => join(base, 'configuration', each);
  mkdirSync(file(''), { recursive: true });
  copyFileSync(join(HOME, 'configuration/domain.xml'), file('domain.xml'));
  writeFileSync(file('mgmt-users.properties'), users);
  writeFileSync(
    file('host.xml'),
    `<host name="${name}" xmlns="urn:jboss:domain:16.0"><management>${management}</management>
      <domain-controller>${role}</domain-controller>
      <interfaces><interface name="management"><inet-address value="127.0.0.1"/></interface></interfaces>
      <profile><subsystem xmlns="urn:wildfly:elytron:18.0">${elytron}</subsystem></profile></host>`,
  );
  return launch([`-Djboss.domain.base.dir=${base}`]);
}

const realm = (inside) =>
  `<security-realms><security-realm name="ManagementRealm">${inside}</security-realm></security-realms>`;

async function startMaster(attributes = '', elytron = '') {
  const port = await freePorts();
  const users = '<properties path="mgmt-users.properties" relative-to="jboss.domain.config.dir"/>';
  const management = `${realm(`<authentication>${users}</authentication>`)}
    <management-interfaces><http-interface security-realm="ManagementRealm" ${attributes}>
      <socket interface="management" port="${port}"/>
    </http-interface></management-interfaces>`;
  await start('master', { management, role: '<local/>', elytron, users: accountLine(ACCOUNT) }).says('is up');
  return port;
}

const tls = (own, trusted, side, attributes) => `<tls>
  <key-stores>
    <key-store name="own"><file path="${own.file}"/></key-store>
    <key-store name="trusted"><file path="${trusted.crt}"/></key-store>
  </key-stores>
  <key-managers><key-manager name="k" key-store="own"/></key-managers>
  <trust-managers><trust-manager name="t" key-store="trusted"/></trust-managers>
  <${side}-ssl-contexts><${side}-ssl-context name="s" trust-manager="t" ${attributes}/></${side}-ssl-contexts>
</tls>`;

test("a slave joins by Elytron's contexts, and only as they allow", async (context) => {
  const make = await certificates(context);
  const [authority, other] = [await make('Example'), await make('Other')];
  const [served, shown] = [
    await make('master', { issuer: authority }),
    await make('web1', { issuer: authority, use: 'clientAuth' }),
  ];
  const serving =
    'key-manager="k" need-client-auth="true" protocols="TLSv1.2" cipher-suite-filter="ECDHE-ECDSA-AES256-GCM-SHA384"';
  const port = await startMaster('ssl-context="s"', tls(served, authority, 'server', serving));
  const client = `<authentication-client>
    <authentication-configuration name="a"><credential-reference clear-text="${ACCOUNT.password}"/></authentication-configuration>
    <authentication-context name="c"><match-rule authentication-configuration="a" ssl-context="s"/></authentication-context>
  </authentication-client>`;
  const role = `<remote host="127.0.0.1" port="${port}" authentication-context="c"/>`;
  for (const [trusted, attributes, outcome] of [
    [authority, 'key-manager="k" protocols="TLSv1.3"', 'Not registered'],
    [authority, 'key-manager="k" cipher-suite-filter="ECDHE-ECDSA-AES128-GCM-SHA256"', 'Not registered'],
    [authority, '', 'Not registered'],
    [other, 'key-manager="k"', 'the trust store does not vouch for it'],
    [authority, 'key-manager="k" protocols="TLSv1.2 TLSv1.3"', 'Registered with the master'],
  ]) {
    const slave = start('web1', {
      management: '',
      role,
      elytron: client + tls(shown, trusted, 'client', attributes),
    });
    await slave.says(outcome);
    await slave.stop();
    expect(slave.output().includes('Registered with')).toBe(outcome.startsWith('Registered'));
  }
});

test('a slave joins with an encrypted secret', async () => {
  const [port, base] = [await startMaster(), scratchFolder()];
  const { stdout } = await encrypt(base, btoa(ACCOUNT.password));
  const management = realm(`<server-identities><secret value="${stdout}"/></server-identities>`);
  const role = `<remote protocol="remote+https" host="127.0.0.1" port="${port}" security-realm="ManagementRealm"/>`;
  await start('web1', { management, role }, base).says('Registered with the master');
});
