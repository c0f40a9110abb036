import { mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { expect, test } from 'vitest';
import { History } from '../../../../cli/shell/terminal/history.ts';
import { scratchFolder } from '../../../support/folders.ts';
import { ADMIN } from '../../../shared/management/controller.ts';
import { controller, run, sink, success } from '../cli.ts';

const [UP, CTRL_C, CTRL_D] = ['\x1b[A', '\x03', '\x04'];

function terminal(keys, env = {}) {
  const stdin = Object.assign(new PassThrough(), { isTTY: true });
  stdin.write(keys + CTRL_D);
  return { stdin, stderr: sink(), env };
}

const fileIn = (home) => join(home, '.local/state/reeve/cli-history');
const saved = (home) => readFileSync(fileIn(home), 'utf8').split('\n').slice(1, -1);

test('a later shell recalls the commands of an earlier one, from a private file', async () => {
  const env = { HOME: scratchFolder() };
  await run([], terminal('echo one\recho two\r', env));
  expect(statSync(fileIn(env.HOME)).mode & 0o777).toBe(0o600);
  const { stdout } = await run([], terminal(`${UP}${UP}\rhistory\r`, env));
  expect(stdout).toBe('one\necho one\necho two\necho one\nhistory\n(The history is enabled.)\n');
});

test('the history can be paused and cleared', async () => {
  const env = { HOME: scratchFolder() };
  await run(
    [],
    terminal('echo a\rhistory --clear\rhistory --disable\recho b\rhistory --enable\recho c\r', env),
  );
  expect(saved(env.HOME)).toEqual(['history --disable', 'echo c']);
});

test('no part of a command with a secret is saved', async () => {
  const { cli } = await controller({ 'read-resource': success({}) });
  const env = { HOME: scratchFolder() };
  const lines = [
    'pwd',
    '/a=b:write-attribute(name=password, \\',
    'value=hunter2)',
    '/a=b:add(url="postgres://me:hunter2@db/x")',
    '/a=b:add(credential-reference={clear-text=hunter2})',
    'cd /system-property=db.password',
    ':write-attribute(name=value,value=hunter2)',
  ];
  await cli([], terminal(`${lines.join('\r')}\r`, env));
  expect(saved(env.HOME)).toEqual(['pwd']);
});

test('the file keeps the last 500 commands of shells that run side by side', () => {
  const env = { HOME: scratchFolder() };
  const shells = [new History(env, expect.fail), new History(env, expect.fail)];
  const commands = Array.from({ length: 510 }, (_, index) => `echo ${index}`);
  commands.forEach((command, index) => shells[index % 2].add(command, '/'));
  expect(saved(env.HOME)).toEqual(commands.slice(10));
});

test('a history file of another format is left alone, with one warning', async () => {
  const env = { HOME: scratchFolder() };
  mkdirSync(join(fileIn(env.HOME), '..'), { recursive: true });
  writeFileSync(fileIn(env.HOME), 'format 2\n');
  const { stdout, stderr } = await run([], terminal('echo a\recho b\r', env));
  expect(stdout).toBe('a\nb\n');
  expect(stderr.match(/The history is not kept/g)).toHaveLength(1);
  expect(readFileSync(fileIn(env.HOME), 'utf8')).toBe('format 2\n');
});

test('Ctrl-C drops the whole of a continued command', async () => {
  const { cli, writes } = await controller();
  const { code } = await cli([], terminal(`/a=b:remove \\\r{roll${CTRL_C}/c=d:remove\r`));
  expect([code, writes()]).toEqual([0, ['/c=d:remove']]);
});

test('a paste may have CRLF, tabs and a password, which is not shown', async () => {
  const { cli } = await controller({}, { realm: { local: false } });
  const { stdout, stderr } = await cli([], terminal(`admin\r\n${ADMIN.password}\r\n\techo a\tb\r\n`));
  expect(stdout).toBe('a\tb\n');
  expect(stderr).not.toContain(ADMIN.password);
});
