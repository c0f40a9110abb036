import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { sourcesOf } from '../../../shared/security/realm-sources.ts';
import {
  byFilter,
  byUid,
  elytronHost,
  groupSearch,
  legacyHost,
  listing,
  realmIn,
} from '../../shared/security/ldap/hosts.ts';
import { cli, launch } from '../../support/controllers.ts';
import { domainXml } from '../../support/domain.ts';
import { scratchFolder } from '../../support/folders.ts';
import { freePorts } from '../../support/ports.ts';
import { GROUPS, ODD_NAME, PEOPLE, READER, selfSigned, startSlapd } from '../../support/slapd.ts';

const DOWN = 'gives no usable answer';
const timeout = (time) =>
  `<properties>
    <property name="com.sun.jndi.ldap.connect.timeout" value="120000"/>
    <property name="com.sun.jndi.ldap.read.timeout" value="${time}"/>
  </properties>`;
const PATIENT = timeout(120_000);

/** A login gives the user's name and then its groups, or nothing. */
function realmOf(xml) {
  const lines = [];
  const { users, groups } = sourcesOf(realmIn(xml), pino({}, { write: (line) => lines.push(line) }));
  return {
    log: () => lines.join(''),
    groupsOf: (user) => groups.groupsOf(user),
    async logIn(user, password = `${user}-secret`) {
      const name = await users.verify(user, password);
      return name && [name, ...((await groups?.groupsOf(name)) ?? [])];
    },
  };
}

const legacy = ({ url }, parts = {}) => realmOf(legacyHost({ url, inside: PATIENT, ...parts }));

test('only the right password of exactly one entry is a login', async (context) => {
  const slapd = await startSlapd(context);
  const realm = legacy(slapd, { groups: groupSearch(listing()) });
  for (const password of ['', '\0', 'wrong']) expect(await realm.logIn('alice', password)).toBeUndefined();
  for (const user of [
    '*',
    'ali*',
    'alice)(uid=*',
    '*)(|(uid=alice',
    '\\61lice',
    'alice\0',
    `alice,${PEOPLE}`,
  ]) {
    expect(await realm.logIn(user, 'alice-secret'), user).toBeUndefined();
  }
  expect(await realm.logIn('twin', 'twin1-secret')).toBeUndefined();
  expect(await realm.logIn('$local', 'impostor-secret')).toBeUndefined();
  expect(await realm.logIn('carol')).toBeUndefined();
  for (let round = 0; round < 3; round++) expect(await realm.logIn('alice')).toEqual(['alice', 'ops']);
  expect(await realm.logIn('alice', 'wrong')).toBeUndefined();
  expect(await realm.logIn(ODD_NAME, 'o,(*)-secret')).toEqual([ODD_NAME, 'odd']);

  // Two wrong passwords and one right one have reached the server. The last login shows that its log is whole.
  await expect.poll(slapd.output).toContain('BIND dn="cn=o\\2C');
  expect(slapd.output().match(/BIND dn="uid=alice[^"]*" method/g)).toHaveLength(3);
});

test("a user is known by the directory's spelling, whatever was typed", async (context) => {
  const slapd = await startSlapd(context);
  for (const user of ['bob', ' BOB ', 'abe', 'ｂob'])
    expect(await legacy(slapd).logIn(user, 'bob-secret')).toEqual(['Bob']);
  const byMail = legacy(slapd, { users: byFilter('(|(uid={0})(mail={0}))', 'recursive="true"') });
  expect(await byMail.logIn('ALICE@example.org', 'alice-secret')).toEqual(['alice']);
  expect(await byMail.logIn('carol')).toEqual(['carol']);
  expect(await byMail.logIn('twin1@example.org', 'twin1-secret')).toBeUndefined();
  expect(
    await legacy(slapd, { users: byUid('username-load="mail" user-dn="entryDN"') }).logIn('alice'),
  ).toEqual(['alice@example.org']);
});

test('groups are found from either side, and through a circle of groups', async (context) => {
  const slapd = await startSlapd(context);
  const own = (attributes = '') => `<principal-to-group group-attribute="seeAlso" ${attributes}/>`;
  const bobs = async (...search) =>
    (await legacy(slapd, { groups: groupSearch(...search) }).logIn('bob')).slice(1);
  expect(await bobs(listing(), 'iterative="true"')).toEqual(['ops', 'staff']);
  expect(await bobs(listing(), 'group-name="DISTINGUISHED_NAME"')).toEqual([`cn=ops,${GROUPS}`]);
  expect(await bobs(listing('memberUid', 'search-by="SIMPLE"'))).toEqual(['unix']);
  expect(await bobs(own('skip-missing-groups="true"'), 'iterative="true"')).toEqual(['ops', 'staff']);
  expect(await bobs(own('parse-group-name-from-dn="true"'))).toEqual(['gone', 'ops']);
  await expect(bobs(own())).rejects.toThrow(DOWN);

  const finding = (finder) =>
    legacy(slapd, {
      users: '',
      groups: groupSearch(listing(), '', `<username-to-dn>${finder}</username-to-dn>`),
    });
  const byName = finding(`<username-filter base-dn="${PEOPLE}"/>`);
  expect([await byName.groupsOf('alice'), await byName.groupsOf('*')]).toEqual([['ops'], []]);
  const byDn = finding('<username-is-dn/>');
  expect([await byDn.groupsOf(`UID=alice, ${PEOPLE}`), await byDn.groupsOf('a=,')]).toEqual([['ops'], []]);
});

test("Elytron's ldap-realm maps groups in each of its three ways", async (context) => {
  const { url } = await startSlapd(context);
  const alices = (attributes) => {
    const mapping = `<attribute-mapping><attribute to="Roles" ${attributes}/><attribute from="mail"/></attribute-mapping>`;
    return realmOf(elytronHost({ url, mapping, context: 'read-timeout="120000"' })).logIn(
      'ALICE',
      'alice-secret',
    );
  };
  const search = `from="cn" filter="(member={1})" filter-base-dn="${GROUPS}"`;
  expect(await alices(search)).toEqual(['alice', 'ops']);
  expect(await alices(`${search} role-recursion="1"`)).toEqual(['alice', 'ops', 'staff']);
  expect(await alices('from="cn" reference="seeAlso"')).toEqual(['alice', 'ops']);
  expect(await alices('from="seeAlso" extract-rdn="cn"')).toEqual(['alice', 'ops']);
});

test('ldaps needs a certificate that is trusted and names the server', async (context) => {
  const slapd = await startSlapd(context, { tls: true });
  const other = join(scratchFolder(), 'other');
  await selfSigned(other);
  const trusting = (file, url = slapd.url) =>
    legacy(
      { url },
      {
        connection: 'security-realm="Trust"',
        realms: `<security-realm name="Trust"><authentication><truststore path="${file}"/></authentication></security-realm>`,
      },
    );
  for (const realm of [
    legacy(slapd),
    trusting(`${other}.crt`),
    trusting(slapd.certificate, slapd.url.replace('127.0.0.1', 'localhost')),
  ]) {
    await expect(realm.logIn('alice')).rejects.toThrow(DOWN);
    expect(realm.log()).toMatch(/self.signed certificate|does not match/);
  }
  expect(slapd.output()).not.toContain('BIND');
  expect(await trusting(slapd.certificate).logIn('alice')).toEqual(['alice']);
});

test('a referral is not followed, a second URL stands in, and a silent server is given up', async (context) => {
  const second = await startSlapd(context);
  const first = await startSlapd(context, { referral: second.url });
  const url = `${first.url} ${second.url}`;
  expect(await legacy({ url }, { users: byUid('recursive="true"') }).logIn('alice')).toEqual(['alice']);
  expect(second.output()).not.toMatch(/BIND|SRCH/);

  const mistaken = legacy(first, { password: 'not-the-password' });
  await expect(mistaken.logIn('alice')).rejects.toThrow(DOWN);
  expect(mistaken.log()).toContain(`while binding as ${READER.dn}`);
  expect(mistaken.log()).not.toMatch(/not-the-password|alice-secret/);

  first.freeze();
  const hasty = legacy(first, { inside: timeout(50) });
  await expect(hasty.logIn('alice')).rejects.toThrow(DOWN);
  expect(hasty.log()).toContain('timed out');
  await first.stop();
  expect(await legacy({ url }).logIn('alice')).toEqual(['alice']);
});

test("a master gives roles by the directory's groups, over HTTP and to the CLI", async (context) => {
  const slapd = await startSlapd(context);
  const [base, port] = [scratchFolder(), await freePorts(1)];
  const roles = `<management><access-control provider="rbac"><role-mapping>
    <role name="SuperUser"><include><user name="$local"/></include></role>
    <role name="Operator"><include><group name="ops"/></include><exclude><user name="Bob"/></exclude></role>
    <role name="Monitor"><include><group name="staff"/></include></role>
  </role-mapping></access-control></management><profiles>`;
  const groups = groupSearch(listing(), 'iterative="true"');
  mkdirSync(join(base, 'configuration'));
  writeFileSync(
    join(base, 'configuration/domain.xml'),
    domainXml(['a'], 1, {}).replace('<profiles>', () => roles),
  );
  writeFileSync(
    join(base, 'configuration/host.xml'),
    legacyHost({ url: slapd.url, groups, inside: PATIENT }),
  );
  const master = launch([`-Djboss.domain.base.dir=${base}`, `-Djboss.management.http.port=${port}`]);
  await master.says(' is up');
  const whoami = (user, password) =>
    fetch(`http://127.0.0.1:${port}/management`, {
      method: 'POST',
      headers: { authorization: `Basic ${btoa(`${user}:${password}`)}`, 'content-type': 'application/json' },
      body: JSON.stringify({ operation: 'whoami', verbose: true }),
    });
  const rolesOf = async (...login) => (await (await whoami(...login)).json()).result['mapped-roles'].sort();
  const asUser = (user, password) => cli(port, [`--user=${user}`, `--password=${password}`, ':whoami']);

  expect(await rolesOf('alice', 'alice-secret')).toEqual(['Monitor', 'Operator']);
  expect(await rolesOf('bOB ', 'bob-secret')).toEqual(['Monitor']);
  expect((await asUser('ALICE', 'alice-secret')).stdout).toContain('"username" => "alice"');
  for (const login of [
    ['alice', ''],
    ['ali*', 'alice-secret'],
  ]) {
    expect((await whoami(...login)).status).toBe(401);
    expect(await asUser(...login)).toMatchObject({
      exitCode: 1,
      stdout: expect.not.stringContaining('username'),
    });
  }

  await slapd.stop();
  const refused = await whoami('Abe', 'bob-secret');
  expect([refused.ok, await refused.text()]).toEqual([false, expect.stringMatching(/cannot check logins/)]);
  await master.says('ECONNREFUSED');
  expect((await cli(port, [':whoami'])).stdout).toContain('$local');
  await slapd.start();
  expect(await rolesOf('Abe', 'bob-secret')).toEqual(['Monitor']);
  expect(master.output()).not.toMatch(/(alice|bob|reader)-secret/);
});
