import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { addressOf, parseController } from '../../../cli/shell/controller.ts';
import { HOME } from '../../../shared/installation.ts';
import { ADMIN } from '../../shared/management/controller.ts';
import { freePorts } from '../../support/ports.ts';
import { controller, failure, run, sink, success } from './cli.ts';

test.each([
  ['example', 'example', 9990],
  ['LOCALHOST:1', '127.0.0.1', 1],
  [':19990', '127.0.0.1', 19990],
  ['[::1]:80', '::1', 80],
  ['::1', '::1', 9990],
  ['remote+http://example:80', 'example', 80],
  ['remote://example', 'example', 9999],
  ['remote+https://example', 'example', 9993],
])('--controller=%s means %s, port %d', (typed, address, port) => {
  const parsed = parseController(typed);
  expect([addressOf(parsed), parsed.port]).toEqual([address, port]);
});

test.each([
  [['--conect'], 'Did you mean --connect?'],
  [['--controller=ftp://example'], 'is not known'],
  [['--token=t', '--user=u'], 'cannot be used together'],
  [['-c', '--pin=sha256:12'], 'is not a pin'],
  [['--controller=example:70000'], 'from 1 to 65535'],
  [['--timeout=soon'], 'milliseconds'],
  [['--file'], '--file needs a value'],
  [['--file=a', 'ls'], 'cannot be used together'],
  [['--file=/no/such.cli'], '/no/such.cli cannot be read'],
  [['ls', '/'], 'Only one argument may hold commands'],
  [['stauts'], 'Did you mean status?'],
  [['deploy x --server-group=a'], 'Did you mean --server-groups?'],
  [[':whoami'], 'Start with --connect'],
])('%j is refused', async (words, message) => {
  expect(await run(words)).toEqual({ code: 1, stdout: '', stderr: expect.stringContaining(message) });
});

test.each([
  ['--help', '--output-json'],
  ['--version', 'Reeve '],
  ['help', 'run-batch'],
  ['help deploy', '--rolling'],
  ['logs --help', '-f, --follow'],
  ['echo a  "b" c\\ d,quit,frobnicate', 'a  "b" c d\n'],
])('%s needs no controller', async (word, printed) => {
  expect(await run([word])).toEqual({ code: 0, stdout: expect.stringContaining(printed), stderr: '' });
});

test('a script has comments and continuation lines, and stops at its first failure', async () => {
  const { script, writes } = await controller({ remove: failure('No.') });
  const { code, stderr } = await script(
    '# note \\',
    '/a=b:add(x=1, \\',
    '# y=0',
    '  y=2)',
    '',
    ':remove',
    ':stop',
  );
  expect([code, stderr]).toEqual([1, expect.stringMatching(/script\.cli:6: /)]);
  expect(writes()).toEqual([['/a=b:add', { x: 1, y: 2 }], '/:remove']);
});

test('a script that was cut off behind a backslash does not run its last command', async () => {
  const { script, writes } = await controller();
  expect((await script(':stop \\')).stderr).toContain('script.cli:1: the last command ends in a backslash');
  expect(writes()).toEqual([]);
});

test.each([
  ['UTF-8 with a BOM', Buffer.from('\ufeffecho é \\\r\n1\r\necho 2')],
  ['UTF-16', Buffer.from('\ufeffecho é \\\r\n1\r\necho 2\r\n', 'utf16le')],
  ['Latin-1', Buffer.from('echo é \\\r1\recho 2\r', 'latin1')],
])('a script in %s reads like a clean one, from a file or a pipe', async (_, bytes) => {
  const { file } = await controller();
  const expected = { code: 0, stdout: 'é  1\n2\n', stderr: '' };
  expect(await run([`--file=${file('a.cli', bytes)}`])).toEqual(expected);
  expect(await run([], { input: [bytes.subarray(0, 9), bytes.subarray(9)] })).toEqual(expected);
});

test('piped commands go on after a failure, except in a batch', async () => {
  const { cli, writes } = await controller();
  expect(await cli([], { input: ['frob\necho on\n'] })).toMatchObject({ code: 1, stdout: 'on\n' });
  expect((await cli([], { input: ['batch\n:a\n:b(\nrun-batch\n'] })).stderr).toMatch(/^stdin:3: /);
  expect(writes()).toEqual([]);
});

test('an account logs in by flags, and a password is never guessed', async () => {
  const { cli } = await controller({}, { realm: { local: false } });
  expect((await cli(['-u=admin', '-p', ADMIN.password, ':whoami'])).code).toBe(0);
  expect((await cli(['-u=admin', '-p=wrong', ':whoami'])).stderr).toContain('refused the login');
  expect((await cli(['-u=admin', ':whoami'])).stderr).toContain('Give it with --password');
});

test('a terminal is asked for the account, without echo of the password, and then for commands', async () => {
  const { cli, port } = await controller({ 'read-resource': success({}) }, { realm: { local: false } });
  const [stdin, stderr] = [Object.assign(new PassThrough(), { isTTY: true }), sink()];
  const finished = cli([], { stdin, stderr });
  for (const [prompt, typed] of [
    ['Username: ', 'admin\r'],
    ['Password: ', `${ADMIN.password}\r`],
    [`[domain@localhost:${port} /] `, 'frob\rcd a=b\rbatch\r'],
    [`[domain@localhost:${port} a=b #] `, 'pwd\rquit\r'],
  ]) {
    await expect.poll(() => stderr.text).toContain(prompt);
    stdin.write(typed);
  }
  expect(await finished).toMatchObject({ code: 0, stdout: '/a=b\n' });
  expect(stderr.text).not.toContain(ADMIN.password);
});

test('after a failed connect, nothing reaches the earlier controller', async () => {
  const { cli, writes } = await controller();
  const { stderr } = await cli([], { input: [`connect 127.0.0.1:${await freePorts()}\n:stop\n`] });
  expect(stderr).toMatch(/Cannot reach.*\n.*no connection/);
  expect(writes()).toEqual([]);
});

function launch(words) {
  const child = spawn(join(HOME, 'bin/jboss-cli.sh'), words);
  onTestFinished(() => void child.kill('SIGKILL'));
  return child;
}

test('the program prints a large response whole, and exits with its standard input open', async () => {
  const result = 'x'.repeat(1_000_000);
  const { flags } = await controller({ whoami: success(result) });
  const child = launch([...flags, '--output-json', ':whoami']);
  const [printed, [code]] = await Promise.all([text(child.stdout), once(child, 'exit')]);
  expect([JSON.parse(printed).result === result, code]).toEqual([true, 0]);
});

test('a reader that goes away neither stops a script nor causes a complaint', async () => {
  const { flags, writes } = await controller();
  const child = launch([...flags, ':first,:second,:third']);
  child.stdout.destroy();
  const [complaints, [code]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
  expect([complaints, code]).toEqual(['', 0]);
  expect(writes()).toEqual(['/:first', '/:second', '/:third']);
});

test('logs -f prints what comes, until Ctrl-C', async () => {
  const chunks = { start: { text: 'one\n', cursor: 'a' }, a: { text: 'two\n', cursor: 'b' } };
  const readOutput = ({ cursor = 'start' }) => success(chunks[cursor] ?? { text: '', cursor });
  const { flags } = await controller({ '/host=h/server=s:read-output': readOutput });
  const child = launch([...flags, 'logs h/s -f']);
  const printed = child.stdout.pipe(sink());
  await expect.poll(() => printed.text).toBe('one\ntwo\n');
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([0, null]);
});
