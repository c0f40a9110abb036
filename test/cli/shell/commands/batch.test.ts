import { expect, test } from 'vitest';
import { controller, failure, inventory } from '../cli.ts';

const planFor = (group) => ({ 'rollout-plan': { 'in-series': [{ 'server-group': { [group]: null } }] } });

test('a batch is sent as one composite, even where its resources do not exist yet', async () => {
  const { script, writes } = await controller();
  const lines = [
    'batch',
    '/a=b:add',
    'cd a=b',
    './c=d:add(x=1)',
    'list-batch',
    'run-batch --headers={rollout a}',
  ];
  expect(await script(...lines)).toEqual({
    code: 0,
    stdout: '#1 /a=b:add\n#2 ./c=d:add(x=1)\nThe batch executed successfully\n',
    stderr: '',
  });
  expect(writes()).toEqual([['/:composite', ['/a=b:add', ['/a=b/c=d:add', { x: 1 }]], planFor('a')]]);
});

test('a batch that is discarded or left open sends and uploads nothing', async () => {
  const { script, writes, file, stored } = await controller(inventory([], {}));
  const result = await script(
    'batch',
    `deploy ${file('a.zip', 'a')} --disabled`,
    'discard-batch',
    'batch',
    ':b',
  );
  expect(result).toMatchObject({ code: 0, stderr: expect.stringContaining('never run') });
  expect([writes(), stored()]).toEqual([[], []]);
});

test("a line's plan becomes the batch's, unless the lines disagree", async () => {
  const { script, writes } = await controller();
  await script('batch', ':x{rollout a}', ':y', 'run-batch');
  const { stderr } = await script('batch', ':x{rollout a}', ':y{rollout b}', 'run-batch');
  expect(stderr).toContain('different rollout plans');
  expect(writes()).toEqual([['/:composite', ['/:x', '/:y'], planFor('a')]]);
});

test('a failed batch names its step', async () => {
  const { script } = await controller({
    composite: failure({ 'Failed at:': { 'step-1': 'WFLYCTL0212: Twice.' } }),
  });
  expect(await script('batch', ':x', 'run-batch')).toMatchObject({
    code: 1,
    stdout: 'Failed at:\n  step-1:\n    WFLYCTL0212: Twice.\n',
  });
});

test('a file runs as a batch, or not at all', async () => {
  const { command, writes, file } = await controller();
  expect((await command(`run-batch -v --file=${file('good.cli', ':x\n:y')}`)).stdout).toContain('"outcome"');
  expect((await command(`run-batch --file=${file('bad.cli', ':x\n:y(')}`)).stderr).toContain('bad.cli:2: ');
  expect(writes()).toEqual([['/:composite', ['/:x', '/:y']]]);
});

test('a batch is edited, held back and taken up again', async () => {
  const { script, writes } = await controller();
  const { stdout } = await script(
    ...['batch', ':a', ':b', ':c', 'move-batch-line 1 3', 'edit-batch-line 2 :d', 'remove-batch-line 1'],
    ...['holdback-batch held', ':now', 'batch -l', 'batch held', 'run-batch'],
  );
  expect(stdout).toContain("held\nRe-activated batch 'held'\n#1 :d\n#2 :a\n");
  expect(writes()).toEqual(['/:now', ['/:composite', ['/:d', '/:a']]]);
});

test('echo-dmr prints the request of a command, and sends nothing', async () => {
  const { command, writes } = await controller();
  expect((await command('echo-dmr --compact shutdown --host=a --restart')).stdout).toBe(
    '{"address"=>[("host"=>"a")],"operation"=>"shutdown","restart"=>true}\n',
  );
  expect(writes()).toEqual([]);
});
