import { expect, test } from 'vitest';
import { demandsOf } from '../../../domain-controller/requests/access/demands.ts';
import { Survey } from '../../../domain-controller/requests/access/survey.ts';
import { looksUp } from '../../../shared/access/concealment.ts';
import { policyOf, roleNamed } from '../../../shared/access/policy.ts';
import { Rights } from '../../../shared/access/rights.ts';
import { ruleOf } from '../../../shared/access/rules.ts';
import { isRead } from '../../../shared/audit/requests.ts';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { STANDALONE } from '../../../shared/definitions/standalone/server.ts';
import { formatAddress } from '../../../shared/model/address.ts';
import { resource } from '../../../shared/model/resource.ts';
import { domainOf } from '../../../shared/standalone/projection.ts';
import { declaredOperations } from '../../support/roles.ts';

const STANDARD = policyOf(resource());
const titleOf = ({ address, name }) => `${formatAddress(address)}:${name}`;

/** Writes that only restart what is configured already. */
const RESTARTS = /^(restart-servers|reload-servers|redeploy|redeploy-links)$/;
const OF_DEPLOYMENTS = /deployment|:revert$/;

describeRules('a domain', DOMAIN, resource());
describeRules('a standalone server', STANDALONE, domainOf(resource()));

function describeRules(title, root, tree) {
  const all = declaredOperations(root);
  const leaves = all.filter(({ name }) => name !== 'composite');
  const changes = leaves.filter(({ definition }) => definition.kind !== 'read');
  const survey = new Survey(tree, { caller: { user: 'ann' } });
  const demands = new Map(
    leaves.map((it) => [it, demandsOf({ ...it, parameters: {}, headers: {} }, survey)]),
  );
  const allowed = (role, operations) => {
    const rights = new Rights(role ? [role.base ? role : roleNamed(STANDARD, role)] : [], STANDARD);
    return operations.filter((it) => demands.get(it).every((need) => rights.allow(need, survey)));
  };

  test(`every operation of ${title} has a rule`, () => {
    expect(all.length).toBeGreaterThan(300);
    expect(all.filter(({ name, definition }) => !ruleOf(name, definition)).map(titleOf)).toEqual([]);
  });

  test.each([
    ['Monitor', () => false],
    ['Auditor', (it) => titleOf(it).includes('access=audit')],
    ['Operator', (it) => it.definition.kind === 'runtime' || RESTARTS.test(it.name)],
    ['Deployer', (it) => OF_DEPLOYMENTS.test(titleOf(it))],
    [
      'Maintainer',
      (it) => !/access=|security-realm|system-property|token|snapshot|-url$|:apply/.test(titleOf(it)),
    ],
    ['Administrator', (it) => !/access=audit|create-token/.test(titleOf(it))],
  ])(`in ${title}, a %s changes only what is theirs`, (role, isTheirs) => {
    expect(
      allowed(role, changes)
        .filter((it) => !isTheirs(it))
        .map(titleOf),
    ).toEqual([]);
  });

  test(`in ${title}, each role may do all that the one below it may`, () => {
    const ladder = [undefined, 'Monitor', 'Operator', 'Maintainer', 'Administrator', 'SuperUser'];
    const sets = ladder.map((role) => new Set(allowed(role, leaves)));
    expect([sets[0].size, sets.at(-1).size]).toEqual([0, leaves.length]);
    for (const [index, set] of sets.slice(1).entries()) {
      expect([...sets[index]].filter((it) => !set.has(it)).map(titleOf)).toEqual([]);
      expect(set.size).toBeGreaterThan(sets[index].size);
    }
  });

  test(`in ${title}, a role for another host changes nothing, and sees no host`, () => {
    const role = { name: 'far', base: 'SuperUser', scope: { type: 'host', names: ['far'] } };
    const within = allowed(role, leaves);
    expect(within.filter((it) => changes.includes(it) || it.address[0]?.[0] === 'host').map(titleOf)).toEqual(
      [],
    );
  });
}

test('an operation with no rule is for a SuperUser alone', () => {
  const survey = new Survey(resource(), { caller: {} });
  const definition = { ...DOMAIN, operations: { novelty: { kind: 'read' } } };
  survey.declarationAt = (address) => ({ address, definition });
  const needs = demandsOf({ name: 'novelty', address: [], parameters: {}, headers: {} }, survey);
  const allowed = STANDARD.roles.filter((role) =>
    needs.every((it) => new Rights([role], STANDARD).allow(it, survey)),
  );
  expect(allowed.map(({ name }) => name)).toEqual(['SuperUser']);
});

test.each([
  ['${env.REEVE_SECRET}', true],
  ['${jboss.node.name,ldap.pw}', true],
  ['${jboss.node.name:${ldap.pw}}', true],
  ['$$${ldap.pw}', true],
  ['${jboss.${x}.dir}', true],
  ['$${PORT} $HOME ${jboss.http.port:8080} ${jboss.server.log.dir}${/}x', false],
])('whether %s may look up a secret is %s', (text, expected) => {
  expect(looksUp({ options: [text] })).toBe(expected);
});

test('a step cannot pass for a dry run, and so stay out of the audit log', () => {
  const relayed = { operation: 'flush', address: '/host=h/server=s/subsystem=x' };
  expect(isRead({ ...relayed, steps: [{ operation: 'dry-run' }] }, true, false)).toBe(false);
  expect(isRead({ operation: 'dry-run', operations: [relayed] }, true, false)).toBe(true);
  expect(isRead({ ...relayed, 'operation-headers': { 'dry-run': true } }, true, false)).toBe(true);
});
