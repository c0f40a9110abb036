import { describe, expect, test } from 'vitest';
import { hostSettings } from '../../../shared/spec/host-settings.ts';
import { hostOf, machine } from './models.ts';

const SOCKET = '<socket interface="public" port="9990"/>';
const USERS = '<properties path="/etc/users"/>';

function realmIn(management, profile = '') {
  const host = hostOf({ host: `<management>${management}</management>${profile}` });
  return hostSettings(host, machine({}, { PASS: 'from outside' })).listeners[0].realm;
}

describe('security-realm', () => {
  const realmOf = (authentication, more = '', before = '') =>
    realmIn(`<security-realms><security-realm name="R">
      ${before}<authentication>${authentication}</authentication>${more}
    </security-realm></security-realms>
    <management-interfaces><http-interface security-realm="R">${SOCKET}</http-interface></management-interfaces>`);

  test('groups come from beside the users, unless a file is named', () => {
    expect(realmOf(USERS).groupsFile).toBe('/etc/mgmt-groups.properties');
    const named = (flag) => realmOf(USERS, `<authorization ${flag}><properties path="/g"/></authorization>`);
    expect(named('')).toMatchObject({ groupsFile: '/g', mapsGroupsToRoles: true });
    expect(named('map-groups-to-roles="false"')).not.toHaveProperty('mapsGroupsToRoles');
  });

  test('inline users and local users are read, and only <local> admits the latter', () => {
    const users = '<users><user username="a"><password>${env.PASS}</password></user></users>';
    expect(realmOf(users)).toEqual({
      name: 'R',
      inlineUsers: new Map([['a', 'from outside']]),
      local: false,
    });
    expect(
      realmOf('<local default-user="ops" allowed-users="a, b" skip-group-loading="true"/>'),
    ).toMatchObject({
      local: true,
      localUsers: { defaultUser: 'ops', allowed: ['a', 'b'], loadsGroups: false },
    });
  });

  test('a module is found from the configuration folder', () => {
    const plugIn = '<plug-in name="staff"><properties><property name="k" value="v"/></properties></plug-in>';
    expect(realmOf(plugIn, '', '<plug-ins><plug-in module="staff.mjs"/></plug-ins>').plugIn).toEqual({
      modules: ['/base/configuration/staff.mjs'],
      name: 'staff',
      properties: { k: 'v' },
    });
  });

  test.each([
    [['<jaas name="d"/>'], /<jaas>.*<ldap>.*<plug-in>/],
    [['<kerberos/>'], '<kerberos>'],
    [[`${USERS}<users/>`], 'takes one of them'],
    [['<users><user username="a"/></users>'], /password of .*user=a/],
    [['<users><user username="a"><password>${VAULT::a::b::1}</password></user></users>'], 'vault expression'],
    [['<plug-in name="p"/>'], 'names no module'],
    [['<plug-in name="p"/>', '', '<plug-ins><plug-in module="org.acme"/></plug-ins>'], 'cannot load Java'],
  ])('%j is refused', (parts, message) => expect(() => realmOf(...parts)).toThrow(message));
});

describe('Elytron', () => {
  const LOGIN = '<permission class-name="org.wildfly.security.auth.permission.LoginPermission"/>';
  const realmOf = ({ domain = '', realm = 'users', member = '', mechanisms = ['"DIGEST"'] }) =>
    realmIn(
      `<management-interfaces><http-interface http-authentication-factory="h">${SOCKET}</http-interface></management-interfaces>`,
      `<profile><subsystem xmlns="urn:wildfly:elytron:18.0">
        <security-domains><security-domain name="d" default-realm="${realm}" ${domain}>
          <realm name="${realm}" ${member}/><realm name="keys"/>
        </security-domain></security-domains>
        <security-realms>
          <properties-realm name="users"><users-properties path="/u"/><groups-properties path="/g"/></properties-realm>
          <key-store-realm name="keys" key-store="store"/>
          <aggregate-realm name="both" authentication-realm="keys" authorization-realm="users"/>
          <jaas-realm name="jaas" entry="e"/>
        </security-realms>
        <mappers>
          <simple-role-decoder name="roles" attribute="groups"/>
          <constant-realm-mapper name="to-keys" realm-name="keys"/>
          <x500-attribute-principal-decoder name="cn" oid="2.5.4.3" maximum-segments="1"/>
          <simple-permission-mapper name="all"><permission-mapping match-all="true">${LOGIN}</permission-mapping></simple-permission-mapper>
          <simple-permission-mapper name="some"><permission-mapping><role name="ops"/>${LOGIN}</permission-mapping></simple-permission-mapper>
        </mappers>
        <http><http-authentication-factory name="h" security-domain="d"><mechanism-configuration>
          ${mechanisms.map((each) => `<mechanism mechanism-name=${each}/>`).join('')}
        </mechanism-configuration></http-authentication-factory></http>
        <tls><key-stores><key-store name="store"><credential-reference clear-text="p"/><file path="/s"/></key-store></key-stores></tls>
      </subsystem></profile>`,
    );

  test('groups are roles where a decoder says so', () => {
    expect(realmOf({ domain: 'permission-mapper="all"' })).not.toHaveProperty('mapsGroupsToRoles');
    expect(realmOf({ member: 'role-decoder="roles"' })).toMatchObject({
      groupsFile: '/g',
      mapsGroupsToRoles: true,
    });
  });

  test('the mechanisms decide what HTTP offers', () => {
    expect(realmOf({ mechanisms: ['"BASIC"'] }).httpSchemes).toEqual(['basic']);
    expect(realmOf({ mechanisms: ['"BASIC"', '"DIGEST"'] }).httpSchemes).toEqual(['digest', 'basic']);
  });

  test('an aggregate realm gives certificates their groups, and admits no password', () => {
    const realm = realmOf({ realm: 'both', domain: 'principal-decoder="cn"', mechanisms: ['"CLIENT_CERT"'] });
    expect(realm).toMatchObject({
      certificates: { listedIn: { file: '/s', password: 'p' }, decoder: { attribute: 'CN', most: 1 } },
      groupsFile: '/g',
    });
    expect(realm).not.toHaveProperty('users');
  });

  test("a certificate from another realm gets none of the passwords' groups", () => {
    expect(realmOf({ mechanisms: ['"CLIENT_CERT" realm-mapper="to-keys"', '"DIGEST"'] })).toMatchObject({
      users: { file: '/u' },
      certificates: { groupless: true },
    });
  });

  test.each([
    [{ realm: 'jaas' }, /jaas-realm.*ldap-realm.*<plug-in>/],
    [{ mechanisms: ['"SPNEGO"'] }, 'SPNEGO'],
    [{ domain: 'permission-mapper="some"' }, 'LoginPermission'],
    [{ domain: 'pre-realm-principal-transformer="t"' }, 'pre-realm-principal-transformer of'],
    [{ member: 'role-mapper="m"' }, 'role-mapper of'],
  ])('%j is refused', (parts, message) => expect(() => realmOf(parts)).toThrow(message));
});
