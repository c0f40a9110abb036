import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { bin } from '../support/controllers.ts';
import { startDomain } from '../support/domain.ts';
import { need } from '../support/needs.ts';
import { PATIENT } from '../support/operations.ts';
import { deployEach, deployLine, reaches } from '../support/rollouts.ts';

test(
  'a canary is left, watched and aborted in a terminal of 80 columns',
  { timeout: 200_000 },
  async (context) => {
    need(context, !(await execa('tmux', ['-V'], { reject: false })).failed, 'tmux');
    const domain = await startDomain({ master: ['a1'], slave: ['a2'] }, PATIENT);
    await deployEach(domain, 'a');
    const tmux = (...words) =>
      execa('tmux', ['-f', '/dev/null', '-S', join(domain.folder, 'tmux'), ...words]);
    const screen = async () => (await tmux('capture-pane', '-p')).stdout.replace(/ +$/gm, '').trimEnd();
    const shows = (text) => expect.poll(screen).toContain(text);
    async function type(line) {
      await expect.poll(screen).toMatch(/ \/\]$/);
      await tmux('send-keys', 'clear', 'Enter');
      await expect.poll(screen).toMatch(/^\S+ \/\]$/);
      await tmux('send-keys', line, 'Enter');
    }

    const controller = `--controller=127.0.0.1:${domain.managementPort('master')}`;
    const command = ['env', `XDG_STATE_HOME=${domain.folder}`, bin('jboss-cli.sh'), '-c', controller];
    await tmux('new-session', '-d', '-x', '80', '-y', '40', ...command);
    onTestFinished(() => tmux('kill-server').catch(() => undefined));

    await type(await deployLine(domain, 'a', 'v2', 'rollout a(canary)'));
    const id = (await reaches(domain, 'awaiting-promotion')).id.slice(0, 8);
    await shows(`\nTo go on, run: rollout promote ${id}\n`);
    await tmux('send-keys', 'C-c');
    await shows(`come back with: rollout watch ${id}\nCancel it?`);
    await tmux('send-keys', 'n', 'Enter');
    await shows(`To follow it, run: rollout watch ${id}\nTo go back, run: rollout abort ${id}\n`);

    await type('/server-group=a/system-property=x:add');
    await shows(`Waiting for rollout ${id} by $local, which holds a:`);
    await tmux('send-keys', 'C-c');
    await shows('Cancel it?');
    await tmux('send-keys', 'y', 'Enter');
    await shows('cancelled by $local');

    await type('rollout watch');
    await shows('master/a1  updated  a  canary\n');
    await domain.controllers.master.kill();
    await shows('Waiting for it to come back');
    await domain.start('master');
    await shows(`rollout promote ${id}`);
    await tmux('send-keys', 'C-c');
    await shows('The rollout goes on.');

    await type('rollout abort');
    await shows(`Rollout ${id} was aborted.`);
    expect(await domain.served()).toEqual({ v1: 'a1 a2' });
  },
);
