import { expect, test } from 'vitest';
import { startDomain } from '../support/domain.ts';

const PLAN =
  'rollout a(rolling-to-servers=true,max-failure-percentage=20)^b,c(max-failed-servers=1),' +
  'd(rolling-to-servers=true,max-failure-percentage=20)^e';

const LAYOUT = {
  master: ['a1', 'a2', 'b1', 'c1', 'd1'],
  one: ['a3', 'a4', 'b2', 'c2', 'd2', 'd3', 'e1'],
  two: ['a5', 'c3', 'd4', 'd5', 'e2'],
};
const ALL = Object.values(LAYOUT).flat().sort();
const allBut = (...servers) => ALL.filter((server) => !servers.includes(server)).join(' ');

test('five groups on three hosts follow their plan', { timeout: 240_000 }, async () => {
  const domain = await startDomain(LAYOUT);
  const roll = (version, brokenOn, across = 'rollback-across-groups') =>
    domain.deploy(version, { brokenOn }, `--headers={${PLAN} ${across}}`);
  expect(await domain.deploy('v0')).toMatchObject({ exitCode: 0 });

  // No failure
  expect(await roll('v1', [])).toMatchObject({ exitCode: 0 });
  expect(await domain.served()).toEqual({ v1: allBut() });

  // One past the allowance, in the last step: all three steps are undone
  const file = domain.xml('master', 'domain.xml');
  const failed = await roll('v2', ['d2', 'd4']);
  expect(failed.exitCode).toBe(1);
  expect(failed.all).toContain('broken on purpose');
  expect(failed.all).toContain('Group d allows 1 failure and had 2.');
  expect(await domain.served()).toEqual({ v1: allBut() });
  expect(domain.xml('master', 'domain.xml')).toBe(file);

  // At the allowance in each group that has one
  const allowed = await roll('v3', ['a3', 'c1', 'd5']);
  expect(allowed.exitCode).toBe(0);
  expect(allowed.stderr).toContain('not running on one/a3');
  expect(await domain.served()).toEqual({ v3: allBut('a3', 'c1', 'd5'), v1: 'a3 c1 d5' });
  expect(await domain.read('a3', 'server-state')).toBe('restart-required');

  // With rollback across groups off, only the failed groups go back, each server to what it last ran well
  expect(await roll('v4', ['a1', 'a5', 'c2', 'c3'], 'rollback-across-groups=false')).toMatchObject({
    exitCode: 0,
  });
  expect(await domain.served()).toEqual({
    v4: 'b1 b2 d1 d2 d3 d4 d5 e1 e2',
    v3: 'a1 a2 a4 a5 c2 c3',
    v1: 'a3 c1',
  });
  expect(await domain.read('a2', 'server-state')).toBe('restart-required');
  expect(await domain.read('d5', 'server-state')).toBe('running');
});
