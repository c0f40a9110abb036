import { appendFileSync, cpSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { HOME, productVersion } from '../../shared/installation.ts';
import { startDomain } from '../support/domain.ts';
import { scratchFolder } from '../support/folders.ts';

const PARTS = 'bin cli shared domain-controller host-controller proto scripts configuration';

/** Call it once the real one has run, so that the node_modules which they share counts as installed. */
function copyInstallation(home) {
  for (const name of [...PARTS.split(' '), 'package.json', 'package-lock.json', 'tsconfig.json'])
    cpSync(join(HOME, name), join(home, name), { recursive: true });
  symlinkSync(join(HOME, 'node_modules'), join(home, 'node_modules'));
}

test('an upgrade leaves the servers running, and code that cannot be built leaves them supervised', async () => {
  const home = scratchFolder();
  const edit = (name, change) =>
    writeFileSync(join(home, name), change(readFileSync(join(home, name), 'utf8')));
  const domain = await startDomain({ master: ['a1'] });
  await domain.deploy('v1');
  const pid = await domain.read('a1', 'pid');
  expect((await domain.cli('shutdown --host=master --keep-servers')).exitCode).toBe(0);
  expect(await domain.controllers.master.exited()).toBe(0);

  copyInstallation(home);
  await domain.start('master', [], { script: join(home, 'bin/domain.sh') });
  const { master } = domain.controllers;
  const running = async () => [
    await domain.must('/:read-attribute', { name: 'product-version' }),
    await domain.read('a1', 'pid'),
  ];
  const upgrade = () => domain.cli('shutdown --host=master --restart --keep-servers');

  edit('package.json', (text) => text.replace(/"version": ".*?"/, '"version": "99.0.0"'));
  edit('bin/launcher.sh', (text) => `${'# longer\n'.repeat(999)}${text}`);
  appendFileSync(join(home, 'cli/domain.ts'), 'not (code');
  const old = await master.nodePid();
  expect(await upgrade()).toMatchObject({
    exitCode: 1,
    all: expect.stringMatching(/cannot be built and run, so the controller goes on.*cli\/domain\.ts/s),
  });
  expect(await master.nodePid()).toBe(old);

  await master.crash();
  await master.says('Reeve could not be built. Using the last build');
  await domain.reconnect();
  expect(await running()).toEqual([productVersion(), pid]);

  edit('cli/domain.ts', (text) => text.replace('not (code', ''));
  expect((await upgrade()).exitCode).toBe(0);
  await domain.reconnect();
  expect(await running()).toEqual(['99.0.0', pid]);
  expect(await master.stop()).toBe(0);
  expect(await domain.served()).toEqual({ nothing: 'a1' });
}, 240_000);
