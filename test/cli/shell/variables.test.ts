import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { controller, run, success } from './cli.ts';

test('variables and backticks are replaced, except behind a backslash and in double quotes', async () => {
  const { script, writes } = await controller({ 'read-list': success(['a b', 'c']) });
  const { stdout } = await script(
    'set at=/a=b list=`:read-list` gone=1 __proto__=p',
    'set gone=',
    'set',
    '$at:add(x=$list, y="$at", z=\\$at$__proto__)',
  );
  expect(stdout).toMatch(/^__proto__=p\nat=\/a=b\nlist=\["a b","c"\]\n/);
  expect(writes()).toEqual([['/a=b:add', { x: ['a b', 'c'], y: '$at', z: '$atp' }]]);
});

test('a variable that keeps doubling is refused', async () => {
  const { script } = await controller();
  const { stderr } = await script('set a=x', ...Array(30).fill('set a=$a$a'));
  expect(stderr).toContain('characters');
});

test('a line past a limit is refused', async () => {
  const { script } = await controller();
  expect((await script(`/a=${'b'.repeat(10_000_000)}:add`)).stderr).toContain('more than 1000000 characters');
  expect((await script(`echo a${' | grep a'.repeat(11)}`)).stderr).toContain('at most 10 filters');
});

test('properties are resolved in names always, and in values on request', async () => {
  const { cli, file, writes } = await controller();
  const properties = file('a.properties', 'name=file\nsecret=a"b\\\\c,)\n');
  const line = '/a=${name}/b=${env.B}:${op:add}(x="${secret}", y="${unknown} $${name}")';
  const words = ['-Dname=flag', `--properties=${properties}`, `--command=${line}`];
  await cli(words, { env: { B: 'b' } });
  await cli([...words, '--resolve-parameter-values'], { env: { B: 'b' } });
  expect(writes()).toEqual([
    ['/a=flag/b=b:add', { x: '${secret}', y: '${unknown} $${name}' }],
    ['/a=flag/b=b:add', { x: 'a"b\\c,)', y: '${unknown} ${name}' }],
  ]);
  expect((await cli(words, { env: { NAME: 'x' } })).stderr).toContain('${env.B} has no value');
});

test('the start-up file runs first, and --echo-command shows each line', async () => {
  const { file } = await controller();
  const startup = file('rc', "set a=1\nalias say='echo $a'");
  const { stdout } = await run([`-Djboss.cli.rc=${startup}`, '--echo-command', 'command=say 2']);
  expect(stdout).toMatch(/\[disconnected \/\] say 2\n1 2\n$/);
});

test('output goes through grep and to files, but a value never names a file', async () => {
  const { script, file } = await controller({ 'read-x': success(['One', 'two']), 'read-y': success('> y') });
  const out = file('out.txt', 'old');
  const { stdout } = await script(
    `:read-x | grep -i one > ${out}`,
    `echo a -> b >> ${out}`,
    'echo `:read-y`',
  );
  expect([stdout, readFileSync(out, 'utf8')]).toEqual(['> y\n', '        "One",\na -> b\n']);
});

test('a file that cannot be written is found before the change is made', async () => {
  const { command, writes } = await controller();
  expect((await command(':add > /no/such/folder')).stderr).toContain('/no/such/folder cannot be written');
  expect(writes()).toEqual([]);
});

test('a command timeout ends the wait for a response', async () => {
  const { cli } = await controller({ slow: () => new Promise(() => undefined) });
  expect((await cli(['--command-timeout=1', ':slow'])).stderr).toContain('command timeout of 1 s');
});
