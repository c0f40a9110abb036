import { expect, test } from 'vitest';
import { controller, failure, success } from '../cli.ts';

test('reload passes its options on, and returns once the host is back', async () => {
  const states = [success('stopping'), failure('WFLYCTL0216: Away.'), success('running')];
  const { command, writes } = await controller({ '/host=a:read-attribute': () => states.shift() });
  const result = await command('reload --host=a --restart-servers=false --admin-only --host-config=boot');
  expect([result, states]).toEqual([{ code: 0, stdout: '', stderr: '' }, []]);
  expect(writes()).toEqual([
    ['/host=a:reload', { 'restart-servers': false, 'admin-only': true, 'host-config': 'boot' }],
  ]);
});

test('a host that stays away is a failure', async () => {
  const { script } = await controller();
  const { code, stderr } = await script('command-timeout set 2', 'shutdown --host=a --restart=true');
  expect([code, stderr]).toEqual([1, expect.stringContaining('not back after 2 s')]);
});

test("only the shutdown of the connection's own host ends the connection", async () => {
  const { script, writes } = await controller({ '/:read-attribute': success('master') });
  const { stderr } = await script('shutdown --host=slave', 'shutdown --host=master', ':whoami');
  expect(writes()).toEqual(['/host=slave:shutdown', '/host=master:shutdown']);
  expect(stderr).toContain('script.cli:3: There is no connection');
});
