import { expect, test } from 'vitest';
import { attributesOf } from '../../../../shared/operations/rollout-attributes.ts';
import { controller, failure, sink, success } from '../cli.ts';

const idOf = (start) => `${start}-0000-4000-8000-000000000000`;
const [WEB, API, OLD] = ['db11aaaa', 'db22bbbb', '0ddddddd'].map(idOf);
const at = (id) => `/core-service=management/rollout=${id}`;

function rollout(id, group, state, states = ['updated', 'waiting'], more = {}) {
  const servers = states.map((state, index) => ({
    host: 'h',
    server: `s${index}`,
    state,
    isCanary: index === 0,
  }));
  const canary = state === 'awaiting-promotion' ? { phase: state, requests: 120, errors: 1 } : undefined;
  const groups = group ? [{ plan: { name: group }, step: 1, canary, servers }] : [];
  const facts = {
    title: ':full-replace-deployment',
    user: 'alice',
    startedAt: 0,
    waitingFor: [],
    warnings: [],
  };
  return { id, state, groups, ...facts, ...more };
}

const awaiting = rollout(WEB, 'web', 'awaiting-promotion');
const running = rollout(API, 'api', 'running', ['updated', 'updating']);
const old = rollout(OLD, 'web', 'saved', ['updated', 'updated'], { endedAt: 4000 });

/** `later` is what each further read of the first rollout finds. The last of it stays. */
function domain(all, later = [], answers = {}) {
  const described = (one) => attributesOf(one, all, 65_000);
  const next = () => (later.length > 1 ? later.shift() : later[0]);
  const answer = (one) => (one ? success(described(one)) : failure('WFLYCTL0216'));
  return controller({
    'read-children-names': success(['api', 'db', 'web']),
    'read-children-resources': success(Object.fromEntries(all.map((one) => [one.id, described(one)]))),
    ...Object.fromEntries(all.map((one) => [`${at(one.id)}:read-resource`, answer(one)])),
    ...(later.length > 0 && { [`${at(all[0].id)}:read-resource`]: () => answer(next()) }),
    ...Object.fromEntries(['pause', 'promote', 'abort'].map((name) => [name, success(true)])),
    ...answers,
  });
}

test('list has a row for each rollout, and those under way come last', async () => {
  const { command, cli } = await domain([awaiting, old]);
  expect((await command('rollout list')).stdout).toBe(`\
ID        STATE               UPDATED  GROUPS  TIME  BY     CHANGE
0ddddddd  saved               2/2      web     4s    alice  :full-replace-deployment
db11aaaa  awaiting-promotion  1/2      web     1m5s  alice  :full-replace-deployment
`);
  const json = JSON.parse((await cli(['--output-json', 'rollout list'])).stdout);
  expect(json).toMatchObject([{ id: OLD }, { id: WEB, servers: [{ canary: true }, { canary: false }] }]);
});

test('status shows the servers, and the commands that go on', async () => {
  const { command } = await domain([awaiting, old]);
  expect((await command('rollout status')).stdout).toBe(`\
Rollout:  ${WEB}
Change:   :full-replace-deployment
Started:  1970-01-01T00:00:00Z by alice
State:    awaiting-promotion, after 1m5s

GROUP  HOST  SERVER  STATE    CANARY
web    h     s0      updated  yes
web    h     s1      waiting  -

Canaries of web: ready for promotion, 1 error in 120 requests.
Rollout db11aaaa waits for promotion.
To go on, run: rollout promote db11aaaa
To go back, run: rollout abort db11aaaa
`);
});

test.each([
  ['web', WEB],
  ['db2', API],
  [OLD, OLD],
])('%s names a rollout', async (name, id) => {
  const { command, writes } = await domain([awaiting, running, old]);
  expect((await command(`rollout pause ${name}`)).code).toBe(0);
  expect(writes()).toEqual([`${at(id)}:pause`]);
});

test.each([
  ['', /^Several rollouts are under way\. Name one:\nID.*\ndb11aaaa.*\ndb22bbbb/],
  ['d', /^Several ids begin with d\./],
  ['db', /^Group db has no rollout/],
  ['""', /name is empty/],
  ['wbe', /^No rollout has an id that begins with 'wbe'/],
])('%j steers nothing', async (name, reason) => {
  const { command, writes } = await domain([awaiting, running, old]);
  expect(await command(`rollout abort ${name}`)).toMatchObject({
    code: 1,
    stderr: expect.stringMatching(reason),
  });
  expect(writes()).toEqual([]);
});

test('with none under way, only status and watch fall back on the newest', async () => {
  const failed = rollout(API, 'api', 'failed', ['failed'], { endedAt: 9000, failure: 'It broke.' });
  const { command } = await domain([failed, old]);
  expect((await command('rollout status')).stdout).toContain(API);
  expect(await command('rollout watch')).toMatchObject({
    code: 1,
    stdout: 'Rollout db22bbbb has failed.\nIt broke.\n',
  });
  expect(await command('rollout promote')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('nothing to promote'),
  });
});

test('steering that changes nothing fails with the reason', async () => {
  const refused = { ...success(false), 'response-headers': { warnings: [{ warning: 'It has no canary.' }] } };
  const { command } = await domain([running], [], { promote: refused });
  expect(await command('rollout promote')).toEqual({ code: 1, stdout: 'It has no canary.\n', stderr: '' });
});

test('watch logs each change once, and ends by the outcome or at the wait for a person', async () => {
  const saved = { ...old, id: WEB, warnings: ['A host is away.'] };
  const { command } = await domain([awaiting], [awaiting, awaiting, awaiting, saved]);
  expect(await command('rollout watch --until-waiting')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('rollout promote db11aaaa'),
  });
  expect(await command('rollout watch')).toEqual({
    code: 0,
    stdout: 'Rollout db11aaaa is saved. It has updated 2 of 2 servers in 4s.\n',
    stderr: `\
h/s0 (web, canary): updated
Canaries of web: ready for promotion, 1 error in 120 requests.
Rollout db11aaaa waits for promotion.
To go on, run: rollout promote db11aaaa
To go back, run: rollout abort db11aaaa
h/s1 (web): updated
Warning: A host is away.
`,
  });
});

test('on a terminal, watch names the rollout in its way, and cuts no command off', async () => {
  const waiting = rollout(API, undefined, 'waiting', [], { waitingFor: [`another change (${WEB})`] });
  const { command } = await domain([waiting, awaiting], [waiting, undefined], {
    'read-outcome': success({ saved: false, absence: 'It was undone.' }),
  });
  const { code, stdout, stderr } = await command('rollout watch db22', {
    stderr: sink({ isTTY: true, columns: 60 }),
  });
  expect(stderr).toContain('Waiting for rollout db11aaaa by alice, which holds web:\n');
  expect(stderr).toContain('rollout promote db11aaaa\n');
  expect([code, stdout]).toEqual([1, 'It was undone.\n']);
});

test.each([
  ['rolled-back', 0],
  ['rollback-failed', 1],
])('abort with a server that is %s exits with %i', async (state, code) => {
  const aborted = rollout(WEB, 'web', 'aborted', [state], { endedAt: 1, failure: 'How it went.' });
  const { command } = await domain([awaiting], [aborted]);
  expect(await command('rollout abort')).toMatchObject({
    code,
    stdout: 'Rollout db11aaaa was aborted.\nHow it went.\n',
  });
});

test('the command timeout ends a watch, and leaves the rollout alone', async () => {
  const { script, writes } = await domain([awaiting]);
  const { code, stderr } = await script('rollout list', 'command-timeout set 1', `rollout watch ${WEB}`);
  expect([code, writes()]).toEqual([1, []]);
  expect(stderr).toContain('The rollout goes on. To follow it, run: rollout watch db11aaaa');
});

test('a detached batch prints the id alone, and advises the next command', async () => {
  const detached = { ...success(), 'response-headers': { 'rollout-id': WEB } };
  const { script, writes } = await controller({ composite: detached });
  expect(await script('batch', '/system-property=a:add', 'run-batch --detach')).toEqual({
    code: 0,
    stdout: `${WEB}\n`,
    stderr: 'The rollout goes on. To follow it, run: rollout watch db11aaaa\n',
  });
  expect(writes()).toEqual([['/:composite', ['/system-property=a:add'], { detach: true }]]);
});
