import { mkdirSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { formatDate } from '../../../shared/audit/dates.ts';
import { syslogMessages } from '../../../shared/audit/syslog-message.ts';
import { Witness } from '../../../shared/audit/witness.ts';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { ALICE, FORMAT, openTrail } from './trail.ts';

const fileAt = (path, rotation) => (folder) => [
  { type: 'file', path: join(folder, path), rotation, format: FORMAT },
];
const refusal = (origin, user = 'nobody') => ({
  what: 'login',
  outcome: 'refused',
  caller: { user, origin },
});

test("a record is one line of a private file, whatever a user's text holds", () => {
  const { audit, file, records } = openTrail();
  const user = 'a"}\n{"user":"root\u001b[2J\u009b\u2028\u202e';
  writeFileSync(file, '', { mode: 0o644 });
  audit.note(refusal('192.0.2.9', user));
  expect(records()).toMatchObject([
    { type: 'login', outcome: 'refused', user, 'remote-address': '192.0.2.9' },
  ]);
  expect(records()[0].roles).toBeUndefined();
  expect(readFileSync(file, 'utf8')).toMatch(/^[ -~]+\n$/);
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test('files are rotated by size, by date and at a start', () => {
  const sized = openTrail(fileAt('a', { by: 'size', size: 1, kept: 2 }));
  for (const detail of '1234') sized.write(detail);
  expect(readdirSync(sized.folder).map((name) => sized.records(name)[0].detail)).toEqual(['4', '3', '2']);

  const dated = openTrail(fileAt('a', { by: 'date', suffix: '.yyyy-MM-dd' }));
  dated.write('old');
  const name = formatDate(statSync(join(dated.folder, 'a')).mtime, "'a'.yyyy-MM-dd");
  dated.clock.advance(2 * 86_400_000);
  dated.write('new');
  expect([...dated.records(name), ...dated.records('a')]).toMatchObject([
    { detail: 'old' },
    { detail: 'new' },
  ]);

  const started = openTrail(fileAt('a', { by: 'start' }));
  writeFileSync(join(started.folder, 'a'), '{}\n');
  for (const detail of '12') started.write(detail);
  expect(readdirSync(started.folder).map((each) => started.records(each).length)).toEqual([2, 1]);
});

test('a flood of refusals is counted in full, and pushes out no write', () => {
  const { audit, clock, write, records, folder } = openTrail(
    fileAt('a', { by: 'size', size: 4096, kept: 1 }),
  );
  write('precious');
  for (let count = 0; count < 5000; count++) audit.note(refusal('192.0.2.9'));
  audit.note(refusal('192.0.2.10', 'other'));
  clock.advance(10_000);
  expect(readdirSync(folder)).toEqual(['a', 'a.refused']);
  const [first, ...refused] = [...records('a'), ...records('a.refused')];
  expect(first.detail).toBe('precious');
  expect(refused).toHaveLength(102);
  expect(refused).toContainEqual(expect.objectContaining({ user: 'other' }));
  expect(refused).toContainEqual(expect.objectContaining({ count: 4900, detail: '4900 from 192.0.2.9' }));
});

test('a file that cannot be written gets its records later, and those past the backlog are counted', () => {
  const trail = openTrail(fileAt('in-the-way/a', { by: 'nothing' }));
  writeFileSync(join(trail.folder, 'in-the-way'), '');
  const operations = ['x'.repeat(3 * 2 ** 20)];
  for (const id of '123') trail.audit.record({ what: 'operation', outcome: 'success', id, operations });
  expect(trail.logged).toEqual([expect.stringContaining('The audit log cannot reach')]);
  expect(trail.records().map(({ id }) => id)).toEqual(['1', '2', '3']);
  rmSync(join(trail.folder, 'in-the-way'));
  trail.clock.advance(1000);
  expect(trail.records('in-the-way/a').map(({ id, count }) => id ?? count)).toEqual(['1', '2', 1]);
  expect(trail.logged.at(-1)).toContain('Records lost: 1.');
});

test('writes go on where a flood cannot be set aside', () => {
  const { audit, write, records, folder, logged } = openTrail(
    fileAt('a', { by: 'size', size: 400, kept: 1 }),
  );
  mkdirSync(join(folder, 'a.refused'));
  audit.note(refusal('192.0.2.9'));
  write('precious');
  expect(records('a')).toMatchObject([{ detail: 'precious' }]);
  expect(logged.at(-1)).toContain('a.refused: EISDIR');
});

test('a file whose handler changes gets each record once', () => {
  const trail = openTrail(fileAt('a', { by: 'nothing' }));
  trail.write('1');
  trail.settings = {
    ...trail.settings,
    handlers: fileAt('a', { by: 'size', size: 9999, kept: 1 })(trail.folder),
  };
  trail.write('2');
  expect(trail.records('a')).toMatchObject([{ detail: '1' }, { detail: '2' }]);
});

test('a long syslog record is cut, or sent in parts that fit', () => {
  const fields = { text: 'é\n'.repeat(200) };
  const record = { time: new Date(2030, 0, 2, 3, 4, 5), outcome: 'refused', fields };
  const settings = {
    type: 'udp',
    standard: 'RFC3164',
    facility: 16,
    appName: 'a b',
    maxLength: 480,
    format: FORMAT,
  };
  const parts = syslogMessages(record, settings, 'box');
  const header = `<132>Jan  2 03:04:05 box a_b[${process.pid}]: `;
  expect(Math.max(...parts.map((part) => Buffer.byteLength(part)))).toBe(480);
  expect(JSON.parse(parts.map((part) => part.replace(header, '')).join(''))).toEqual(fields);
  expect(syslogMessages(record, { ...settings, truncates: true }, 'box')).toEqual([parts[0]]);
});

function witnessed(respond, readOnly = false) {
  const trail = openTrail();
  const rollouts = { list: () => [], onEnd: (listener) => (trail.end = listener) };
  const witness = new Witness({ ...trail, root: DOMAIN, isStandalone: false, rollouts });
  const management = witness.watched({
    async execute(_request, _caller, _onProgress, onStart) {
      onStart({ id: 'id', host: 'one', readOnly });
      return respond(trail);
    },
  });
  trail.run = (address, operation, more) => management.execute({ address, operation, ...more }, ALICE);
  trail.outcomes = () => trail.records().map(({ type, outcome }) => `${type} ${outcome}`);
  return trail;
}

test.each([
  ['/host=a/server=b/subsystem=datasources/data-source=c', 'flush-all-connection-in-pool', 2],
  ['/host=a/server=b/subsystem=logging', 'list-add', 2],
  ['/host=a/server=b/subsystem=datasources', 'read-resource', 0],
  ['/host=a', 'resolve-expression', 0],
])('%s:%s, which the controller takes for a read, leaves %i records', async (address, name, count) => {
  const trail = witnessed(() => ({ outcome: 'success' }), true);
  await trail.run(address, name);
  expect(trail.records()).toHaveLength(count);
});

test('a secret is in neither the operation nor the failure that quotes it', async () => {
  const trail = witnessed(() => ({ outcome: 'failed', 'failure-description': { at: `'hun"ter2' is bad` } }));
  await trail.run('/system-property=db.password', 'add', { value: 'hun"ter2' });
  expect(trail.records()[1]).toMatchObject({ outcome: 'failed', detail: `{"at" : "'********' is bad"}` });
  expect(readFileSync(trail.file, 'utf8')).not.toContain('ter2');
});

test.each([
  ['success', {}, ['operation begun', 'operation success']],
  ['a detachment', { 'rollout-id': 'id' }, ['operation begun', 'operation continues', 'rollout success']],
])('a rollout that ends just before %s is answered has its outcome once', async (_, headers, outcomes) => {
  const trail = witnessed(({ end }) => {
    end({ id: 'id', state: 'saved', title: 'a change', user: 'alice' });
    return { outcome: 'success', 'response-headers': headers };
  });
  await trail.run('/system-property=a', 'add');
  expect(trail.outcomes()).toEqual(outcomes);
});
