import { afterEach, beforeEach, describe, expect, test, vi } from 'vitest';
import { HOST } from '../../../shared/definitions/host.ts';
import { hostSettings } from '../../../shared/spec/host-settings.ts';
import { readConfiguration } from '../../../shared/xml/configuration.ts';
import { hostOf, machine, properties } from './models.ts';

const USERS = 'path="mgmt-users.properties" relative-to="jboss.domain.config.dir"';
const ACCOUNTS = { file: '/base/configuration/mgmt-users.properties', plainText: false };
const GROUPS = '/base/configuration/mgmt-groups.properties';
const SOCKET = '<socket interface="public" port="${jboss.management.http.port:9990}"/>';

function settingsOf({ realm, ports = '', elytron, more = '', given = {}, environment = {}, ...parts }) {
  const realms = `<security-realms><security-realm name="Realm">${realm}</security-realm></security-realms>`;
  const host = `${more}
    <management>${realm === undefined ? '' : realms}<management-interfaces>${ports}</management-interfaces></management>
    ${elytron ? `<profile><subsystem xmlns="urn:wildfly:elytron:18.0">${elytron}</subsystem></profile>` : ''}`;
  return hostSettings(hostOf({ host, ...parts }), machine(given, environment));
}

test("a host has the name in its file, else the machine's", () => {
  const given = { 'jboss.host.name': 'web1' };
  const names = ['name="alpha"', '', 'name="${jboss.host.name}-b"'].map(
    (attributes) => settingsOf({ attributes, given }).name,
  );
  expect(names).toEqual(['alpha', 'web1', 'web1-b']);
  expect(() => settingsOf({ attributes: '', given: { 'jboss.host.name': 'a/b' } })).toThrow(
    '-Djboss.host.name',
  );
});

describe('listeners', () => {
  const ports = `<http-interface security-realm="Realm">${SOCKET}</http-interface>`;

  test('each has its address, port and realm, and one with no realm admits only local users', () => {
    const settings = settingsOf({
      realm: `<authentication><properties ${USERS}/></authentication>`,
      ports: `<native-interface interface="public" port="9999"/>${ports}`,
      given: { 'jboss.management.http.port': '19990' },
    });
    expect(settings).toEqual({
      name: 'alpha',
      listeners: [
        {
          kind: 'http-interface',
          address: '127.0.0.1',
          port: 19990,
          tls: { folders: ['/base/configuration/tls', '/base/data/tls'] },
          portProperty: 'jboss.management.http.port',
          realm: { name: 'Realm', users: ACCOUNTS, groupsFile: GROUPS, local: false },
        },
        {
          kind: 'native-interface',
          address: '127.0.0.1',
          port: 9999,
          tls: { folders: ['/base/configuration/tls', '/base/data/tls'] },
          realm: { name: 'ManagementRealm', local: true, unnamed: true },
        },
      ],
    });
  });

  test("the host's system properties, which are for servers, do not move one", () => {
    const more = properties({ 'jboss.bind.address': '0.0.0.0' });
    expect(settingsOf({ realm: '', ports, more }).listeners[0].address).toBe('127.0.0.1');
  });

  test.each([
    [{ ports }, 'no security realm Realm'],
    [{ ports, realm: '<authentication><jaas name="d"/></authentication>' }, '<jaas>'],
    [{ ports: `<http-interface ssl-context="tls">${SOCKET}</http-interface>` }, 'ssl-context of'],
    [{ ports: '<http-interface interface="nope" port="1"/>' }, 'no interface nope'],
  ])('%j is refused', (parts, message) => expect(() => settingsOf(parts)).toThrow(message));
});

describe('Elytron realms', () => {
  const mechanisms = (names) =>
    `<mechanism-configuration>${names.map((name) => `<mechanism mechanism-name="${name}"/>`).join('')}</mechanism-configuration>`;
  const realmOf = ({
    accounts = `<properties-realm name="users"><users-properties ${USERS} digest-realm-name="Digest"/></properties-realm>`,
    http = ['DIGEST'],
    sasl = ['JBOSS-LOCAL-USER', 'DIGEST-MD5'],
    domain = 'name="domain"',
  }) =>
    settingsOf({
      ports: `<http-interface http-authentication-factory="http">
        <http-upgrade enabled="true" sasl-authentication-factory="sasl"/>${SOCKET}
      </http-interface>`,
      elytron: `
        <security-domains>
          <security-domain ${domain} default-realm="users"><realm name="local"/><realm name="users"/></security-domain>
        </security-domains>
        <security-realms><identity-realm name="local" identity="$local"/>${accounts}</security-realms>
        <http><http-authentication-factory name="http" security-domain="domain">${mechanisms(http)}</http-authentication-factory></http>
        <sasl><sasl-authentication-factory name="sasl" security-domain="domain">${mechanisms(sasl)}</sasl-authentication-factory></sasl>`,
    }).listeners[0].realm;

  test('the factories lead to the accounts', () => {
    expect(realmOf({})).toEqual({ name: 'Digest', users: ACCOUNTS, groupsFile: GROUPS, local: true });
  });

  test('without the local mechanism, local users need an account too', () => {
    expect(realmOf({ sasl: ['DIGEST-MD5'] }).local).toBe(false);
  });

  test.each([
    [{ accounts: '<jdbc-realm name="users"/>' }, 'in a jdbc-realm'],
    [{ http: ['CLIENT_CERT'] }, 'Use a key-store-realm'],
    [{ domain: 'name="domain" realm-mapper="m"' }, 'realm-mapper of'],
    [{ domain: 'name="other"' }, 'has no domain in <security-domains>'],
  ])('%j is refused', (parts, message) => expect(() => realmOf(parts)).toThrow(message));
});

describe('the master', () => {
  const discovery = (...all) =>
    `<discovery-options>${all.map((one, index) => `<static-discovery name="d${index}" ${one}/>`).join('')}</discovery-options>`;

  test('its own address is tried first, then each static discovery', () => {
    const role = `<remote host="a" port="9999">${discovery('host="[::1]" port="${p:1}"', 'host="c" port="2"')}</remote>`;
    expect(settingsOf({ role }).master).toEqual({
      addresses: [
        { address: 'a', port: 9999 },
        { address: '::1', port: 1 },
        { address: 'c', port: 2 },
      ],
    });
  });

  test.each([
    '<remote/>',
    `<remote>${discovery('host="${jboss.domain.primary.address}" port="9990"')}</remote>`,
  ])('%s needs the flag', (role) => {
    expect(() => settingsOf({ role })).toThrow('--master-address=HOST');
    const { addresses } = settingsOf({ role, given: { 'jboss.domain.master.address': 'm' } }).master;
    expect(addresses).toEqual([{ address: 'm', port: 9990 }]);
  });

  test('a TLS protocol asks for TLS on loopback too', () => {
    const { addresses } = settingsOf({ role: '<remote host="a" protocol="remote+https"/>' }).master;
    expect(addresses).toEqual([{ address: 'a', port: 9993, alwaysTls: true }]);
  });
});

describe('the join line', () => {
  const [A, B] = ['a', 'b'].map((digit) => `sha256:${digit.repeat(64)}`);
  const environment = { REEVE_JOIN: `reeve://web1:${btoa('secret')}@dc:9991?pin=${A}` };
  const role = `<remote><discovery-options>
    <static-discovery name="primary" host="\${jboss.domain.primary.address}" port="9990"/>
    <static-discovery name="backup" host="backup" port="9990"/>
  </discovery-options></remote>`;

  beforeEach(() => void vi.stubEnv('REEVE_JOIN', environment.REEVE_JOIN));
  afterEach(() => void vi.unstubAllEnvs());

  test('sets jboss.host.name', () => {
    expect(settingsOf({ role, attributes: 'name="${jboss.host.name}-b"', environment }).name).toBe('web1-b');
  });

  test('gives the name, the account, the first address and a pin', () => {
    expect(settingsOf({ role, attributes: '', environment: { ...environment, REEVE_PIN: B } })).toMatchObject(
      {
        name: 'web1',
        master: {
          addresses: [
            { address: 'dc', port: 9991 },
            { address: 'backup', port: 9990 },
          ],
          credentials: { user: 'web1', password: 'secret' },
          trust: { pins: [A, B] },
        },
      },
    );
  });

  test('yields to flags', () => {
    const given = { 'jboss.host.name': 'web2', 'jboss.domain.master.address': 'nat' };
    const { name, master } = settingsOf({ role: '<remote/>', attributes: '', environment, given });
    expect([name, master.addresses]).toEqual(['web2', [{ address: 'nat', port: 9991 }]]);
  });
});

test("a slave takes its stores from Elytron's client-ssl-context", () => {
  const store = (name) => `<key-store name="${name}"><file path="/${name}.p12"/></key-store>`;
  const elytron = `<authentication-client><authentication-context name="c"><match-rule ssl-context="s"/></authentication-context></authentication-client>
    <tls>
      <key-stores>${store('own')}${store('trusted')}</key-stores>
      <key-managers><key-manager name="k" key-store="own"/></key-managers>
      <trust-managers><trust-manager name="t" key-store="trusted"/></trust-managers>
      <client-ssl-contexts><client-ssl-context name="s" key-manager="k" trust-manager="t" protocols="TLSv1.3"/></client-ssl-contexts>
    </tls>`;
  const { trust } = settingsOf({ elytron, role: '<remote host="dc" authentication-context="c"/>' }).master;
  expect(trust).toMatchObject({ identity: { file: '/own.p12' }, authorities: { file: '/trusted.p12' } });
  expect(trust.engine).toEqual({ minVersion: 'TLSv1.3', maxVersion: 'TLSv1.3' });
});

test("a slave takes its versions of TLS from its realm's <ssl>", () => {
  const realm = '<server-identities><ssl><engine enabled-protocols="TLSv1.2"/></ssl></server-identities>';
  const { trust } = settingsOf({ realm, role: '<remote host="dc" security-realm="Realm"/>' }).master;
  expect(trust.engine).toEqual({ minVersion: 'TLSv1.2', maxVersion: 'TLSv1.2' });
});

describe('credentials', () => {
  const fromSecret = (secret, { user = '', PASS } = {}) =>
    settingsOf({
      role: `<remote host="m" port="9990" security-realm="Realm" ${user}/>`,
      realm: `<server-identities>${secret}</server-identities>`,
      environment: { PASS },
    }).master.credentials;

  test("a secret is Base64, for the user name or else the host's", () => {
    const secret = `<secret value="${Buffer.from('pässword').toString('base64')}"/>`;
    expect(fromSecret(secret)).toEqual({ user: 'alpha', password: 'pässword' });
    expect(fromSecret(secret, { user: 'username="ops"' }).user).toBe('ops');
  });

  test.each([
    ['c2VjcmV0IQ==', 'secret!'],
    ['secret!', 'secret!'],
    ['password', 'password'],
    ['', undefined],
  ])('an expression that comes to %j is the password %j', (PASS, password) => {
    expect(fromSecret('<secret value="${env.PASS}"/>', { PASS })?.password).toBe(password);
  });

  test.each([
    ['<secret value="secret!"/>', /^(?!.*secret!).*not a password in Base64/],
    ['<secret value="${VAULT::a::b::1}"/>', /server-identity=secret: .*vault expression/],
    ['<secret><credential-reference store="s" alias="a"/></secret>', /credential store/],
  ])('%s is refused', (secret, message) => expect(() => fromSecret(secret)).toThrow(message));

  const fromElytron = (reference, parent = '') =>
    settingsOf({
      role: '<remote host="m" port="9990" authentication-context="context"/>',
      environment: { PASS: 'p$$' },
      elytron: `<authentication-client>
        <authentication-configuration name="base" ${parent}><credential-reference ${reference}/></authentication-configuration>
        <authentication-configuration name="own" extends="base" authentication-name="slave"/>
        <authentication-context name="context">
          <match-rule match-host="elsewhere" authentication-configuration="base"/>
          <match-rule authentication-configuration="own"/>
        </authentication-context>
      </authentication-client>`,
    }).master.credentials;

  test("Elytron's client gives the account of the rule that matches the master", () => {
    expect(fromElytron('clear-text="${env.PASS}"')).toEqual({ user: 'slave', password: 'p$$' });
    expect(() => fromElytron('store="vault" alias="a"')).toThrow('cannot open the credential store vault');
    expect(() => fromElytron('clear-text="x"', 'extends="own"')).toThrow('circle');
  });
});

test.each([
  ['1.2', true],
  ['1.3', false],
])('under schema %s, a realm with no <local> admits local users: %s', (version, local) => {
  const text = `<host xmlns="urn:jboss:domain:${version}">
    <management>
      <security-realms><security-realm name="R"><authentication><properties ${USERS}/></authentication></security-realm></security-realms>
      <management-interfaces><http-interface security-realm="R">${SOCKET}</http-interface></management-interfaces>
    </management>
    <domain-controller><local/></domain-controller>
    <interfaces><interface name="public"><inet-address value="127.0.0.1"/></interface></interfaces>
  </host>`;
  const { tree } = readConfiguration(Buffer.from(text), 'host.xml', HOST);
  expect(hostSettings(tree, machine()).listeners[0].realm.local).toBe(local);
});
