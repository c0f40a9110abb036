import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parseFlags } from '../../../cli/controller/flags.ts';
import { serverSpec } from '../../../shared/spec/compute.ts';
import { readMachine } from '../../../shared/spec/read-machine.ts';
import { scratchFolder } from '../../support/folders.ts';
import { domainOf, hostOf, properties, runtime } from '../spec/models.ts';

const FILES = {
  'project-defaults.yml': 'db: {host: local, url: "jdbc:${db.host}", pool: 05}\npeers: [a, b, c]',
  'project-prod.yml': 'db: {host: prod}\nonly: prod\npeers: [p]',
  'project-stages.yml': 'shared: yes\n---\nproject: {stage: test}\ndb: {host: test, pool: 1}',
};

function host(flags = [], files = FILES) {
  const folder = scratchFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  const words = typeof flags === 'function' ? flags(folder) : flags;
  const machine = readMachine(parseFlags([`-Djboss.domain.config.dir=${folder}`, ...words]).properties);
  const spec = (parts) => serverSpec(domainOf(parts), hostOf(parts), 'one', 'alpha', machine);
  return { machine, spec, sees: (parts) => spec(parts).properties };
}

const groupOn = (stage, name = 'swarm.project.stage') => ({ group: properties({ [name]: stage }) });

test('with no stage a server gets the defaults, and with no files its spec says nothing of stages', () => {
  expect(host().sees()).toMatchObject({
    'db.url': 'jdbc:local',
    'db.pool': '05',
    shared: 'yes',
    'peers.2': 'c',
  });
  expect(host([], {}).spec()).not.toHaveProperty('stage');
});

test.each(['-S prod', '-Sprod', '-S=prod', '-Dswarm.project.stage=prod', '-Dthorntail.project.stage=prod'])(
  '%s lays the stage over the defaults, for the host and its servers',
  (flags) => {
    const { sees, machine } = host(flags.split(' '));
    expect(sees()).toMatchObject({
      'db.url': 'jdbc:prod',
      'db.pool': '05',
      'thorntail.project.stage': 'prod',
    });
    expect(Object.keys(sees()).filter((name) => name.startsWith('peers'))).toEqual(['peers.0']);
    expect(machine.properties.get('db.host')).toBe('prod');
  },
);

test('a flag wins over the variable, and that over a stage that the defaults name', () => {
  const files = { ...FILES, 'project-defaults.yml': 'swarm.project.stage: ${nothing:prod}' };
  expect(host([], files).sees()['db.host']).toBe('prod');
  onTestFinished(() => vi.unstubAllEnvs());
  vi.stubEnv('SWARM_PROJECT_STAGE', 'test');
  expect(host([], files).sees()['db.host']).toBe('test');
  expect(host(['-Sprod']).sees()['db.host']).toBe('prod');
});

test('of several stages the first wins', () => {
  expect(host(['-Sprod', '-Stest']).sees()).toMatchObject({ 'db.host': 'prod', 'db.pool': '1' });
  expect(host(['-Stest,prod']).sees()).toMatchObject({ 'db.host': 'test', only: 'prod' });
});

test("a group's stage replaces the host's", () => {
  const { sees } = host(['-Sprod']);
  const probe = properties({ probe: '${only:unset}' });
  const onTest = sees({ ...groupOn('test', 'thorntail.project.stage'), domain: probe });
  expect(onTest).toMatchObject({ 'db.url': 'jdbc:test', probe: 'unset', 'swarm.project.stage': 'test' });
  expect(onTest).not.toHaveProperty('only');
  expect(sees(groupOn('default'))).toMatchObject({ 'db.host': 'local', 'swarm.project.stage': 'default' });
});

test('-D and system properties win over the files, and expressions see them all', () => {
  const { spec } = host(['-Sprod', '-Ddb.host=mine'], {
    ...FILES,
    'project-prod.yml': 'db.host: x\nweb: 81',
  });
  const { properties: seen, sockets } = spec({
    domain: properties({ 'db.pool': '${db.pool}0' }),
    bindings: '<socket-binding name="http" port="${web}"/>',
  });
  expect(seen).toMatchObject({ 'db.url': 'jdbc:mine', 'db.pool': '050' });
  expect(sockets.bindings.http.port).toBe(81);
});

test('a named file lies over the stage, unless it has stages of its own', () => {
  const files = { ...FILES, 'a,1.yml': 'db.host: a', 'b.yml': 'db.host: b\nb: b' };
  const both = host((folder) => ['-Sprod', `-s${folder}/a,1.yml`, '-s', 'b.yml'], files).sees();
  expect(both).toMatchObject({ 'db.host': 'a', b: 'b', only: 'prod' });
  expect(both).not.toHaveProperty(['swarm.project.stage.file']);

  const staged = { 'my stages.yml': 'x: 1\ny: 1\n---\nproject.stage: qa\nx: 2' };
  const flags = (folder) => [
    '-Sqa',
    `-Dswarm.project.stage.file=${pathToFileURL(join(folder, 'my stages.yml'))}`,
  ];
  expect(host(flags, staged).sees()).toMatchObject({ x: '2', y: '1' });
});

test('.yaml and .properties files count, and an empty file declares a stage', () => {
  const files = { 'project-a.yaml': 'a: 1', 'project-b.properties': 'b=2', 'project-c.yml': '' };
  expect(host(['-Sa,b,c'], files).sees()).toMatchObject({ a: '1', b: '2' });
});

test('an unknown stage is refused, unless only an archive can have it', () => {
  expect(() => host(['-Sprd'])).toThrow(/no stage prd in .* Did you mean prod\?/);
  expect(() => host().spec(groupOn('elsewhere'))).toThrow(
    /server-group=web\/system-property=swarm.project.stage: There is no stage elsewhere .* prod, test\./,
  );
  expect(host(['-Sqa'], {}).spec().stage.undeclared).toEqual(['qa']);
  expect(() => host(['-Sqa'], {}).spec({ profile: runtime('type="wildfly"') })).toThrow('no stage qa');
});

test.each([
  [[], { 'project-x.yml': 'a: 1\n b: 2' }, /project-x\.yml:1: this is not valid YAML/],
  [[], { 'project-stages.yml': 'a: 1\n---\nproject:\n  stage:' }, /yml:4: project.stage must be the name/],
  [[], { 'project-defaults.yml': 'jboss.domain.log.dir: /x' }, /yml:1: a stage file cannot set/],
  [[], { 'project-defaults.yml': '#'.repeat(300_000) }, /over the limit of 256 KiB/],
  [[], { 'project-defaults.yml': '\na: ${nothing}' }, /a at .*yml:2: \$\{nothing\} has no value/],
  [[], { 'project-defaults.yml': 'a: ${b}\nb: ${a}' }, /in a circle/],
  [[], { 'project-x.yml': `${'a'.repeat(1001)}: 1` }, /yml:1: .* longer than 1000/],
  [['-s', 'gone.yml'], {}, /gone\.yml cannot be read: there is no such file/],
  [['-s', 'http://localhost/a.yml'], {}, /cannot be fetched by http/],
  [['-S'], {}, /-S needs a value/],
  [['-server'], {}, /-server is not a flag/],
])('a fault names its cause and place: %#', (flags, files, message) => {
  expect(() => host(flags, files).spec()).toThrow(message);
});
