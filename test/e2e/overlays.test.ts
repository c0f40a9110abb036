import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startDomain } from '../support/domain.ts';

test('an overlay reaches a slave at the next redeploy, and a bad one is rolled back', async () => {
  const domain = await startDomain({ master: ['a1'], slave: ['a2'] });
  await domain.deploy('v1', { before: "try { env.FLAVOUR = require('./conf/flavour.json'); } catch {}" });
  writeFileSync(join(domain.folder, 'mint.json'), '"mint"');
  writeFileSync(join(domain.folder, 'bad.cjs'), 'process.exit(1)');
  const overlay = (rest) => domain.cli(`deployment-overlay ${rest} --name=o`);
  const flavours = () => domain.served('/env/FLAVOUR');

  const added = await overlay(
    'add --content=/conf/flavour.json=mint.json --deployments=*.zip --all-server-groups',
  );
  expect(added).toMatchObject({ exitCode: 0, stderr: expect.stringContaining('when it is next deployed') });
  expect(await flavours()).toEqual({ unset: 'a1 a2' });
  expect(await domain.read('a2', 'server-state')).toBe('restart-required');

  await domain.must('/deployment-overlay=o:redeploy-links');
  expect(await flavours()).toEqual({ mint: 'a1 a2' });
  expect(await domain.read('a2', 'server-state')).toBe('running');

  expect(await overlay('upload --content=server.cjs=bad.cjs --redeploy-affected')).toMatchObject({
    exitCode: 1,
  });
  expect(await flavours()).toEqual({ mint: 'a1 a2' });
  expect(domain.xml('master', 'domain.xml')).not.toContain('server.cjs');

  expect(await overlay('remove --redeploy-affected')).toMatchObject({ exitCode: 0 });
  expect(await flavours()).toEqual({ unset: 'a1 a2' });
  expect(domain.xml('master', 'domain.xml')).not.toContain('overlay');
});
