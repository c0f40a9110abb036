import { expect, test } from 'vitest';
import { controller, failure, success } from './cli.ts';

const RESULT = {
  text: 'domain',
  on: true,
  size: 32,
  long: 5n,
  none: null,
  list: ['a', { b: 1 }],
  'x.y': 'z',
};

test.each([
  ['(outcome == success)', true],
  ['result.text=="domain"', true],
  ['(result.on == true)', true],
  ['(result.on == "true")', false],
  ['(result.size > 4 && result.size <= 32)', true],
  ['(result.size < 4 || result.long != 5)', false],
  ['(result.text >= abc)', true],
  ['(result.none == undefined)', true],
  ['(result.absent == undefined || result.absent != x)', false],
  ['(result.list[1].b == 1)', true],
  ['(result.list == ["a", {"b" => 1}])', true],
  ['(result.x.y == z)', true],
  ['(result.text ~= "dom")', false],
  ['(result.text ~= "(?i)X|D\\\\w+")', true],
  ['(result.on == false && result.size == 1 || result.size == 32)', true],
  ['(result.on == false && (result.size == 1 || result.size == 32))', false],
  ['(result.text == ${absent:domain})', true],
])('if %s is %s', async (condition, expected) => {
  const { script } = await controller({ probe: success(RESULT) });
  const result = await script(`if ${condition} of :probe`, 'echo true', 'else', 'echo false', 'end-if');
  expect(result).toEqual({ code: 0, stdout: `${expected}\n`, stderr: '' });
});

test('a pattern that backtracks without end is refused', async () => {
  const { script } = await controller({ probe: success(`${'a'.repeat(60)}!`) });
  const { code, stderr } = await script('if (result ~= "(a+)+") of :probe', 'end-if');
  expect([code, stderr]).toEqual([1, expect.stringContaining('takes more than 2 s')]);
});

test('blocks nest, and a loop forgets its variable', async () => {
  const { script, writes } = await controller({
    'read-names': success(['a', 'b']),
    '/group=a:read-resource': success({}),
  });
  const { stderr } = await script(
    'for name in :read-names',
    '  if (outcome != success) of /group=$name:read-resource',
    '    /group=$name:add',
    '  end-if',
    'done',
    'echo $name',
  );
  expect(writes()).toEqual(['/group=b:add']);
  expect(stderr).toContain('script.cli:6: There is no variable $name');
});

test('catch takes a failure and drops its batch, while finally alone passes it on', async () => {
  const { script, writes } = await controller({ composite: failure('No.'), remove: failure('Gone.') });
  const { code, stdout, stderr } = await script(
    ...['try', 'batch', ':x', 'run-batch', 'echo skipped', 'catch', ':mend', 'end-try'],
    ...['try', ':remove', 'finally', 'echo last', 'end-try', ':never'],
  );
  expect(writes()).toEqual([['/:composite', ['/:x']], '/:mend', '/:remove']);
  expect([code, stderr]).toEqual([1, expect.stringContaining('script.cli:10: ')]);
  expect(stdout).toMatch(/\nlast\n.*Gone/s);
});

test.each([
  [['try', ':x', 'catch', 'for a in :b', 'done'], 'script.cli:1 on was run. End it with end-try'],
  [['try', ':x', 'else', 'end-try'], 'script.cli:3: else cannot follow try'],
  [['try', ':x', 'end-try'], 'neither catch nor finally'],
  [['if (a = b) of :x', ':x', 'end-if'], 'script.cli:1: Expected one of =='],
  [['if (a == b) of :x', 'else if (a == c) of :x', 'end-if'], 'else must stand alone'],
  [['if (a == b) of quit', 'end-if'], 'quit stands for no operation'],
  [['batch', 'try', ':x', 'catch', 'end-try'], 'cannot be used in a batch'],
  [['done'], 'no block to belong to'],
  [Array(101).fill('try'), 'more than 100 deep'],
  [[`if ${'('.repeat(101)}`, 'end-if'], 'more than 100 levels'],
])('faulty block %# runs nothing', async (lines, message) => {
  const { script, writes } = await controller();
  expect((await script(...lines)).stderr).toContain(message);
  expect(writes()).toEqual([]);
});

test('a piped block with a refused line is not run without it', async () => {
  const { cli, writes } = await controller();
  const { code } = await cli([], { input: ['try\n:x\ncatch all\n:y\nfinally\nend-try\n'] });
  expect([code, writes()]).toEqual([1, []]);
});
