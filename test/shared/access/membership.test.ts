import { expect, test } from 'vitest';
import { RoleAuthority } from '../../../shared/access/role-authority.ts';
import { runningAs } from '../../../shared/access/run-as.ts';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { validateTree } from '../../../shared/engine/validate.ts';
import { resource } from '../../../shared/model/resource.ts';
import { readConfiguration } from '../../../shared/xml/configuration.ts';

const LOCAL = '<role name="SuperUser"><include><user name="$local"/></include></role>';
const READ = { effect: 'read', address: [] };
const NOWHERE = {
  groupsAt: () => undefined,
  isOwn: () => false,
  marksAt: () => ({ sensitivities: [], applications: [] }),
};

function domain(roles, { attributes = 'provider="rbac"', more = '', local = LOCAL } = {}) {
  const control = `<access-control ${attributes}><role-mapping>${local}${roles}</role-mapping>${more}</access-control>`;
  const xml = `<domain xmlns="urn:jboss:domain:20.0"><management>${control}</management></domain>`;
  const { tree } = readConfiguration(Buffer.from(xml), 'domain.xml', DOMAIN);
  validateTree(DOMAIN, tree);
  return tree;
}

const authorityOf = (tree, isMaster = true, audit = undefined) =>
  new RoleAuthority({ store: { current: () => ({ tree }) }, isMaster, audit });
const caller = (more) => ({ user: 'ann', realm: 'R', origin: '10.0.0.7', mechanism: 'proof', ...more });
const rolesIn = (tree, who, isMaster = true) =>
  authorityOf(tree, isMaster)
    .rightsOf(caller(who))
    .roles.map(({ name }) => name)
    .join(' ');

const MAPPED = domain(`
  <role name="monitor" include-all="true"><exclude><group name="guests"/></exclude></role>
  <role name="Operator"><include><group name="ops" realm="R"/></include><exclude><user name="bob"/></exclude></role>
  <role name="Deployer"><include><user name="cy" realm="Other"/></include></role>`);

test.each([
  [{}, 'Monitor'],
  [{ groups: ['ops'] }, 'Monitor Operator'],
  [{ groups: ['ops'], realm: 'Other' }, 'Monitor'],
  [{ groups: ['ops'], user: 'bob' }, 'Monitor'],
  [{ groups: ['guests'] }, ''],
  [{ user: 'ops' }, 'Monitor'],
  [{ user: 'cy' }, 'Monitor'],
  [{ user: 'cy', realm: 'Other' }, 'Monitor Deployer'],
  [{ user: '$local', mechanism: 'local' }, 'Monitor SuperUser'],
  [{ user: '$local', mechanism: 'certificate' }, 'Monitor'],
  [{ groups: ['reeve-hosts'] }, ''],
  [{ groups: ['reeve-hosts', 'ops'] }, 'Operator'],
  [{ realmRoles: ['SuperUser'] }, 'Monitor'],
  [{ mechanism: undefined }, 'Monitor'],
  [{ token: { id: '1', roles: ['Deployer', 'Gone'] }, groups: ['ops'] }, 'Deployer'],
])('%j has the roles "%s"', (who, roles) => expect(rolesIn(MAPPED, who)).toBe(roles));

test('under the simple provider only tokens and hosts are limited', () => {
  const callers = [{}, { token: { id: '1', roles: ['Monitor'] } }, { groups: ['reeve-hosts'] }];
  expect(callers.map((who) => rolesIn(resource(), who))).toEqual(['SuperUser', 'Monitor', '']);
});

test('a token for some groups cannot shed them by the header roles', () => {
  const who = caller({ token: { id: '1', roles: ['SuperUser'], serverGroups: ['a'] } });
  const rights = runningAs('SuperUser', who, authorityOf(resource()).rightsOf(who));
  const changes = (group) =>
    rights.allow({ effect: 'configure', address: [] }, { ...NOWHERE, groupsAt: () => [group] });
  expect([changes('a'), changes('b')]).toEqual([true, false]);
});

test('a slave with no domain knows only local users', () => {
  expect([{}, { mechanism: 'local' }].map((who) => rolesIn(resource(), who, false))).toEqual([
    '',
    'SuperUser',
  ]);
});

test("a realm's roles count where the file says so", () => {
  const tree = domain('', { attributes: 'provider="RBAC" use-identity-roles="true"' });
  expect(rolesIn(tree, { realmRoles: ['auditor', 'staff'], groups: ['Operator'] })).toBe('Auditor');
});

test('the rejecting policy leaves a user of two roles with no right', () => {
  const roles = ['Monitor', 'Deployer'].map(
    (it) => `<role name="${it}"><include><group name="${it}"/></include></role>`,
  );
  const tree = domain(roles.join(''), {
    attributes: 'provider="rbac" permission-combination-policy="rejecting"',
  });
  const reads = (groups) => authorityOf(tree).rightsOf(caller({ groups })).allow(READ, NOWHERE);
  expect([reads(['Monitor']), reads(['Monitor', 'Deployer'])]).toEqual([true, false]);
});

test('no role lets a caller register as a host, and the refusal is audited', () => {
  const noted = [];
  const authority = authorityOf(domain('<role name="Administrator" include-all="true"/>'), true, {
    note: (it) => noted.push(it),
  });
  authority.require(caller({ groups: ['reeve-hosts'] }), 'join');
  authority.require(caller({ mechanism: 'local' }), 'join');
  expect(() => authority.require(caller(), 'join')).toThrow('group reeve-hosts');
  expect(noted).toMatchObject([{ what: 'join', outcome: 'refused' }]);
});

const sensitive = (attributes) =>
  `<constraints><sensitive-classifications><sensitive-classification ${attributes}/></sensitive-classifications></constraints>`;

test.each([
  ['', { local: '' }, 'nobody could change the roles again'],
  ['', { local: LOCAL.replace('</role>', '<exclude><user name="$local"/></exclude>$&') }, 'nobody could'],
  [
    '<role name="Monitor" include-all="true"/>',
    { attributes: 'provider="rbac" permission-combination-policy="rejecting"' },
    'nobody could',
  ],
  ['<role name="Moniter"/>', {}, 'Moniter names no role'],
  ['<role name="superuser"/>', {}, 'mapped twice'],
  ['', { attributes: 'provider="rback"' }, 'one of simple, rbac'],
  ['', { more: sensitive('type="jmx" name="jmx" requires-read="true"') }, 'jmx/jmx'],
  ['', { more: sensitive('type="core" name="jvm" requires-read="yes"') }, 'requires-read'],
])('%s %j is refused', (roles, options, cause) => expect(() => domain(roles, options)).toThrow(cause));

test('constraints tighten and loosen what a role may do', () => {
  const may = (more, role, effect, ...address) =>
    authorityOf(domain(`<role name="${role}" include-all="true"/>`, { more }))
      .rightsOf(caller())
      .allow({ effect, address }, NOWHERE);
  const applications =
    '<constraints><application-classifications><application-classification type="datasources" name="data-source" ' +
    'application="true"/></application-classifications></constraints>';
  const cases = [
    [
      sensitive('type="core" name="socket-config" requires-read="true"'),
      'Monitor',
      'read',
      ['interface', 'a'],
    ],
    [
      sensitive('type="core" name="system-property" requires-read="false"'),
      'Monitor',
      'read',
      ['system-property', 'a'],
    ],
    [
      applications,
      'Deployer',
      'configure',
      ['profile', 'p'],
      ['subsystem', 'datasources'],
      ['data-source', 'a'],
    ],
  ];
  expect(cases.map(([more, ...rest]) => [may('', ...rest), may(more, ...rest)])).toEqual([
    [true, false],
    [false, true],
    [false, true],
  ]);
});
