import { closeSync, openSync, readFileSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { demandsOf } from '../../../domain-controller/requests/access/demands.ts';
import { Survey } from '../../../domain-controller/requests/access/survey.ts';
import { policyOf, STANDARD_ROLES } from '../../../shared/access/policy.ts';
import { Rights } from '../../../shared/access/rights.ts';
import { ruleOf } from '../../../shared/access/rules.ts';
import { formatAddress } from '../../../shared/model/address.ts';
import { resource } from '../../../shared/model/resource.ts';
import { startDomain } from '../../support/domain.ts';
import { declaredOperations, userOf, verdictOf, withRoles } from '../../support/roles.ts';

const SCOPED = { group: ['Maintainer', 'server-group', 'ghost'], host: ['Maintainer', 'host', 'ghost'] };
const ROLES = [
  ...STANDARD_ROLES.map((name) => ({ name, base: name })),
  ...Object.entries(SCOPED).map(([name, [base, type, own]]) => ({
    name,
    base,
    scope: { type, names: [own] },
  })),
];
const GETS = { 'read-resource': 'resource', 'read-attribute': 'attribute', 'list-snapshots': 'snapshots' };

const kindOf = ({ name, address, definition }) =>
  JSON.stringify([
    ruleOf(name, definition),
    definition.kind,
    GETS[name],
    address[0]?.[0] === 'host',
    address.at(-1)?.[0] === 'deployment',
  ]);

/** One of each kind. Nothing is named `ghost`, so what is allowed does no harm. */
const LEAVES = declaredOperations().filter(({ name }) => !['composite', 'dry-run'].includes(name));
const OPERATIONS = [...new Map(LEAVES.toReversed().map((it) => [kindOf(it), it])).values()];

/** test/shared/access/rules.test.ts holds these against what each role is for. */
function isAllowed(role, operation) {
  const survey = new Survey(resource(), { caller: { user: role.name } });
  const rights = new Rights([role], policyOf(resource()));
  return demandsOf({ ...operation, parameters: {}, headers: {} }, survey).every((need) =>
    rights.allow(need, survey),
  );
}

async function entrances(domain, { name: role }) {
  const { client } = await userOf(domain, role);
  const { token } = await domain.must('/:create-token', { name: `as-${role}`, roles: [role] });
  const http = (path, { headers, ...options } = {}) =>
    fetch(`http://127.0.0.1:${domain.managementPort('master')}${path}`, {
      ...options,
      headers: { authorization: `Bearer ${token}`, 'x-management-client-name': 'test', ...headers },
    });
  const form = (fields) => {
    const body = new FormData();
    for (const [name, value] of Object.entries(fields)) body.append(name, value);
    return { method: 'POST', body };
  };
  const json = (body) => ({
    method: 'POST',
    body: JSON.stringify(body),
    headers: { 'content-type': 'application/json' },
  });
  const operations = {
    grpc: (request) => client.execute(request),
    'run as': (request) => domain.execute(':', { ...request, 'operation-headers': { roles: role } }),
    step: (request) =>
      client.execute({ operation: 'composite', steps: [{ operation: 'composite', steps: [request] }] }),
    'dry run': (request) => client.execute({ operation: 'dry-run', operations: [request] }),
    post: async (request) => (await http('/management', json(request))).json(),
    form: async (request) =>
      (await http('/management-upload', form({ operation: JSON.stringify(request) }))).json(),
    get: async ({ operation, address }) =>
      GETS[operation] && (await http(`/management/${address.join('/')}?operation=${GETS[operation]}`)).json(),
  };
  return { client, http, form, operations };
}

test('every entry point gives each role the verdict of the rules, for every kind of operation', async () => {
  const flags = ['-Dreeve.metrics.security-enabled=true'];
  const domain = await startDomain({ master: [] }, { edit: withRoles(SCOPED), flags });
  const wrong = [];
  const privileges = {};
  const audit = openSync(domain.file('master', 'data/audit.jsonl'));
  onTestFinished(() => closeSync(audit));
  // Each read goes on where the last has ended.
  const newRefusals = () => readFileSync(audit, 'utf8').split('"outcome":"refused"').length - 1;
  expect(OPERATIONS.length).toBeGreaterThan(30);

  for (const role of ROLES) {
    const { client, http, form, operations } = await entrances(domain, role);
    for (const operation of OPERATIONS) {
      const request = { operation: operation.name, address: operation.address.flat() };
      const allowed = isAllowed(role, operation);
      for (const [entrance, send] of Object.entries(operations)) {
        newRefusals();
        const response = await send(request);
        if (response === undefined) continue;
        const verdict = verdictOf(response ?? {});
        // What is hidden answers like what is not there, so only the audit log can tell the two apart.
        const recorded = newRefusals();
        const isRight = allowed
          ? verdict !== 'D' && recorded === 0
          : 'DH'.includes(verdict) && recorded === 1;
        if (!isRight)
          wrong.push(
            `${role.name} ${entrance} ${formatAddress(operation.address)}:${operation.name} ${verdict} ${recorded}`,
          );
      }
    }
    const status = async (...asked) => {
      const response = await http(...asked);
      await response.body.cancel();
      return response.status;
    };
    privileges[role.name] = [
      await client.upload([Buffer.from('x')]).then(
        () => 200,
        ({ message }) => (/WFLYCTL0313/.test(message) ? 403 : message),
      ),
      await status('/management/add-content', form({ file: new Blob(['x']) })),
      await status('/metrics'),
      await status('/topology'),
      await status('/topology/events'),
      await status('/management?operation=snapshots'),
    ].join(' ');
  }
  expect(wrong).toEqual([]);
  expect(privileges).toEqual({
    Monitor: '403 403 200 200 200 403',
    Operator: '403 403 200 200 200 403',
    Maintainer: '200 200 200 200 200 403',
    Deployer: '200 200 200 200 200 403',
    Administrator: '200 200 200 200 200 200',
    Auditor: '403 403 200 200 200 200',
    SuperUser: '200 200 200 200 200 200',
    group: '200 200 403 200 200 403',
    host: '403 403 403 200 200 403',
  });
}, 600_000);
