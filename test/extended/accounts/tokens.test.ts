import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { connect } from '../../../shared/management/client.ts';
import { cli } from '../../support/controllers.ts';
import { request, startDomain } from '../../support/domain.ts';

const change = (group) => [
  `/server-group=${group}:write-attribute`,
  { name: 'graceful-startup', value: false },
];

async function domainWithTokens() {
  const domain = await startDomain({ master: ['a1', 'b1'] });
  const port = domain.managementPort('master');
  const http = (token, path, body) =>
    fetch(`http://127.0.0.1:${port}${path}`, {
      headers: { authorization: `Bearer ${token}`, 'content-type': 'application/json' },
      ...(body && { method: 'POST', body: JSON.stringify(body) }),
    });
  return {
    domain,
    http,
    grpc: (token) => connect({ address: '127.0.0.1', port, token }),
    cliWith: (token, command) => cli(port, [command], { env: { REEVE_TOKEN: token } }),
    make: async (name, roles, more) => (await domain.must('/:create-token', { name, roles, ...more })).token,
    outcome: async (token, ...operation) =>
      (await (await http(token, '/management', request(...operation))).json()).outcome,
  };
}

test('a token has its roles alone, is written nowhere, and ends with all that it has open', async () => {
  const { domain, http, grpc, cliWith, make, outcome } = await domainWithTokens();
  const made = await domain.cli('token create --name=ci --roles=maintainer --expires=30d');
  const token = made.stdout.trim();
  expect(token).toMatch(/^reeve_\S+$/);
  expect(
    (await cliWith(token, '/server-group=a:write-attribute(name=graceful-startup,value=false)')).exitCode,
  ).toBe(0);
  expect((await domain.cli('revisions', 'token list')).stdout).toMatch(
    /token:ci.*\nci +Maintainer +\$local/s,
  );

  const [watcher, root] = [await make('watcher', ['Monitor']), await make('root', ['SuperUser'])];
  expect(await outcome(watcher, '/:read-resource')).toBe('success');
  expect(await outcome(watcher, ...change('a'))).toBe('failed');
  expect((await cliWith(root, 'token create --name=more --roles=Monitor')).all).toContain(
    'cannot manage tokens',
  );
  expect((await domain.cli('token create --name=more --roles=Boss')).all).toContain('no role Boss');
  const dry = await cli(domain.managementPort('master'), [
    '--dry-run',
    'token create --name=dry --roles=Monitor',
  ]);
  expect(dry.all).toMatch(/Not sent.*:create-token$/s);
  expect((await domain.must('/:list-tokens')).map(({ name }) => name)).toEqual(['ci', 'watcher', 'root']);

  const client = await grpc(token);
  const events = await http(token, '/topology/events');
  expect([events.status, (await client.execute(request('/:whoami'))).outcome]).toEqual([200, 'success']);
  const streamEnd = events.text().catch(() => undefined);
  expect((await domain.cli('token revoke --name=ci')).exitCode).toBe(0);
  await streamEnd;
  await expect(client.execute(request('/:whoami'))).rejects.toThrow();
  client.close();
  await expect(grpc(token)).rejects.toThrow('revoked');
  expect((await http(token, '/management')).status).toBe(401);

  await domain.controllers.master.stop();
  const files = readdirSync(domain.folder, { recursive: true }).map((name) => join(domain.folder, name));
  const written = files.filter((file) => statSync(file).isFile()).map((file) => readFileSync(file, 'latin1'));
  const all = written.join() + domain.controllers.master.output();
  expect(all).toContain('token:ci');
  expect([token, watcher, root].filter((each) => all.includes(each.slice(-43)))).toEqual([]);
});

test('an expired token is refused, a scoped one stays in its group, and only a SuperUser makes any', async () => {
  const { domain, http, grpc, make, outcome } = await domainWithTokens();
  const brief = await make('brief', ['Monitor'], { expires: '1s' });
  await expect.poll(() => domain.must('/:list-tokens')).toMatchObject([{ expired: true }]);
  await expect(grpc(brief)).rejects.toThrow('expired');
  expect((await http(brief, '/management')).status).toBe(401);

  const role = '/core-service=management/access=authorization/server-group-scoped-role=a-team:add';
  await domain.must(role, { 'base-role': 'Maintainer', 'server-groups': ['a'] });
  const limited = await domain.cli('token create --name=limited --roles=Maintainer --server-groups=a');
  for (const token of [await make('scoped', ['a-team']), limited.stdout]) {
    expect(await outcome(token, ...change('a'))).toBe('success');
    expect(await outcome(token, ...change('b'))).toBe('failed');
  }
  const unlimited = { name: 'more', roles: ['Monitor'], 'server-groups': [] };
  expect(await domain.execute('/:create-token', unlimited)).toMatchObject({ outcome: 'failed' });

  const asAdministrator = {
    name: 'more',
    roles: ['SuperUser'],
    'operation-headers': { roles: ['Administrator'] },
  };
  expect(JSON.stringify(await domain.execute('/:create-token', asAdministrator))).toContain('WFLYCTL0313');
});
