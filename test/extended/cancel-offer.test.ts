import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { app } from '../support/app.ts';
import { bin } from '../support/controllers.ts';
import { startDomain } from '../support/domain.ts';
import { need } from '../support/needs.ts';
import { awaited, heldAt, PATIENT } from '../support/operations.ts';

test('Ctrl-C in a real terminal offers to cancel, and shows what came of the change', async (context) => {
  need(context, !(await execa('tmux', ['-V'], { reject: false })).failed, 'tmux');
  const domain = await startDomain({ master: ['a1'] }, PATIENT);
  const { master } = domain.controllers;
  await domain.deploy('v1');
  const tmux = (...words) => execa('tmux', ['-f', '/dev/null', '-S', join(domain.folder, 'tmux'), ...words]);
  const screen = async () => (await tmux('capture-pane', '-p', '-J')).stdout.replace(/ +$/gm, '').trimEnd();
  const shows = (text) => expect.poll(screen).toContain(text);
  const prompted = () => expect.poll(screen).toMatch(/ \/\]$/);

  const controller = `--controller=127.0.0.1:${domain.managementPort('master')}`;
  const command = ['env', `XDG_STATE_HOME=${domain.folder}`, bin('jboss-cli.sh'), '-c', controller];
  await tmux('new-session', '-d', '-x', '200', '-y', '40', ...command);
  onTestFinished(() => tmux('kill-server').catch(() => undefined));

  /** Returns the way to let the deployment go on. */
  async function interruptedDeploy(version) {
    const [archive, gate] = [join(domain.folder, 'app.zip'), join(domain.folder, `gate-${version}`)];
    writeFileSync(archive, await app(version, heldAt('a1', gate)));
    await prompted();
    await tmux('send-keys', 'clear', 'Enter');
    await expect.poll(screen).toMatch(/^\S+ \/\]$/);
    await tmux('send-keys', `deploy ${archive} --force`, 'Enter');
    await awaited(domain, 'update server a1');
    await shows('1 server: 1 updating');
    await tmux('send-keys', 'C-c');
    await shows('Cancel it?');
    return () => writeFileSync(gate, '');
  }

  await interruptedDeploy('v2');
  await master.freeze();
  try {
    await tmux('send-keys', 'y', 'Enter');
    await shows('Waiting for the controller to answer');
  } finally {
    await master.thaw();
  }
  await shows('The operation was cancelled by $local. 1 server was rolled back');
  expect(await domain.served()).toEqual({ v1: 'a1' });

  const release = await interruptedDeploy('v3');
  release();
  await expect.poll(screen).toMatch(/has ended meanwhile.*1 server: 1 updated/s);
  expect(await domain.served()).toEqual({ v3: 'a1' });

  await interruptedDeploy('v4');
  await master.kill();
  await shows('may still take effect');
  expect(await screen()).not.toContain('has ended');
});
