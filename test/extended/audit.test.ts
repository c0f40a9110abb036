import { once } from 'node:events';
import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { connect as dial } from 'node:net';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { connect } from '../../shared/management/client.ts';
import { FORMAT, openTrail, recordsIn } from '../shared/audit/trail.ts';
import { openController } from '../shared/management/controller.ts';
import { app } from '../support/app.ts';
import { bin } from '../support/controllers.ts';
import { request, startDomain } from '../support/domain.ts';
import { scratchFolder } from '../support/folders.ts';
import { awaited, heldAt, PATIENT } from '../support/operations.ts';
import { startStandalone } from '../support/standalone.ts';
import { mountSmallDisk, needMounts } from './small-disk.ts';

const LONG = { timeout: 300_000 };
const AUDIT = '/core-service=management/access=audit';

const lineOf = ({ type, outcome, ops = [] }) =>
  [type, outcome, ...ops.map(({ address, operation }) => `${address}:${operation}`)].join(' ');
const linesIn = (file) => recordsIn(file).map(lineOf);

async function must(command) {
  const { exitCode, all } = await command;
  expect(exitCode, all).toBe(0);
  return all;
}

test(
  'a master and a slave record writes, uploads and refusals, and follow their settings',
  LONG,
  async () => {
    const domain = await startDomain({ master: ['a1'], slave: [] });
    const [master, slave] = ['master', 'slave'].map((host) => domain.file(host, 'data/audit.jsonl'));
    await domain.must('/system-property=db.password:add', { value: 'planted' });
    await domain.execute('/system-property=absent:remove');
    await domain.must('/:read-resource');
    await domain.must('/host=slave/system-property=a:add');
    await must(domain.cliOn('slave', '/host=slave/system-property=b:add'));
    await must(domain.deploy('v1'));
    const port = domain.managementPort('master');
    await expect(
      connect({ address: '127.0.0.1', port, credentials: { user: 'eve', password: 'planted' } }),
    ).rejects.toThrow();

    expect(
      recordsIn(master).find((record) => lineOf(record).includes('success /system-property')),
    ).toMatchObject({
      ...{ host: 'master', user: '$local', mechanism: 'local', 'remote-address': '127.0.0.1' },
      ...{ roles: ['SuperUser'], ops: [{ operation: 'add', parameters: { value: '********' } }] },
    });
    expect(linesIn(master)).toEqual(
      expect.arrayContaining([
        'boot success',
        'operation failed /system-property=absent:remove',
        'upload success',
        'login refused',
      ]),
    );
    expect(readFileSync(master, 'utf8')).not.toMatch(/planted|read-resource/);
    expect(statSync(master).mode & 0o777).toBe(0o600);
    expect(linesIn(slave)).toEqual(
      expect.arrayContaining([
        'host-file success /host=slave/system-property=a:add',
        'operation success /host=slave/system-property=b:add',
      ]),
    );

    const at = `/host=master${AUDIT}`;
    const unknown = await domain.cli(`${at}/logger=audit-log/handler=own:add`);
    expect(unknown.all).toContain('the logger names the handler own, and there is none of that name');
    const lost = await domain.cli(
      'batch',
      `${at}/file-handler=lost:add(formatter=json-formatter,path=a,relative-to=nowhere)`,
      `${at}/logger=audit-log/handler=lost:add`,
      'run-batch',
    );
    expect(lost.all).toContain('There is no path nowhere');
    await must(
      domain.cli(
        `${at}/logger=audit-log:write-attribute(name=log-read-only,value=true)`,
        `${at}/file-handler=own:add(formatter=plain,path=own.log,relative-to=jboss.domain.log.dir)`,
        `${at}/json-formatter=plain:add(compact=true,include-date=false)`,
        `${at}/logger=audit-log/handler=own:add`,
        ':read-attribute(name=name)',
        `${at}/logger=audit-log:write-attribute(name=enabled,value=false)`,
        '/system-property=unseen:add',
      ),
    );
    const own = linesIn(domain.file('master', 'log/own.log'));
    expect(own).toContain('operation success /:read-attribute');
    expect(own.at(-1)).toBe(`operation success ${at}/logger=audit-log:write-attribute`);
    expect(linesIn(master).at(-1)).toBe(`operation success ${at}/logger=audit-log/handler=own:add`);
    expect(domain.xml('master', 'host.xml')).toMatch(
      /<audit-log>\s*<formatters>.*<handlers>.*<logger .*<management-interfaces>/s,
    );
  },
);

test(
  'a rollout that ends under the next master is recorded, and so is one that a crash cuts short',
  LONG,
  async () => {
    const domain = await startDomain({ master: ['a1', 'a2'] }, PATIENT);
    const records = () => recordsIn(domain.file('master', 'data/audit.jsonl'));
    await must(domain.deploy('v1'));
    await must(domain.deploy('v2', {}, '--headers={rollout a(canary=1)} --detach'));
    const { id } = records().find(({ outcome }) => outcome === 'continues');
    const rollout = `/core-service=management/rollout=${id}`;
    await expect
      .poll(() => domain.must(`${rollout}:read-attribute`, { name: 'state' }))
      .toBe('awaiting-promotion');
    await domain.controllers.master.kill();
    await domain.start('master');
    await must(domain.cli('rollout promote', `rollout watch ${id}`));
    const story = (wanted) =>
      records().flatMap((each) => (each.id === wanted ? `${each.type} ${each.outcome} ${each.user}` : []));
    await expect
      .poll(() => story(id))
      .toEqual(['operation begun $local', 'operation continues $local', 'rollout success $local']);

    domain.replace('v3', heldAt('a1', domain.file('never'))).catch(() => undefined);
    const cut = await awaited(domain, 'a1');
    await domain.controllers.master.kill();
    writeFileSync(domain.file('never'), '');
    expect(story(cut.id)).toEqual(['operation begun $local']);
  },
);

test("a standalone server records its port's writes and its scanner's", LONG, async () => {
  const server = await startStandalone();
  await server.must('/system-property=a:add');
  server.drop('app.zip', await app('v1'));
  await server.shows('app.zip', 'deployed');
  await server.must(`${AUDIT}/logger=audit-log:write-attribute`, { name: 'enabled', value: false });
  await server.must('/system-property=b:add');
  expect(linesIn(server.file('data/audit.jsonl')).filter((line) => !line.includes('begun'))).toEqual([
    'boot success',
    'operation success /system-property=a:add',
    'operation success /deployment=app.zip:add',
    `operation success ${AUDIT}/logger=audit-log:write-attribute`,
  ]);
});

test('content past the limit is refused by every way in', LONG, async () => {
  const domain = await startDomain({ master: [] }, { flags: ['-Dreeve.content.max-size=1m'] });
  const [large, cause] = [Buffer.alloc(2 ** 20 + 1), 'larger than the limit of 1 MiB'];
  const file = domain.file('large.zip');
  writeFileSync(file, large);
  // Neither answer ever ends.
  const source = createServer(({ url }, response) => {
    if (url === '/announced') response.writeHead(200, { 'content-length': 2 ** 30 }).flushHeaders();
    else response.write(large);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => source.close().closeAllConnections());
  await once(source, 'listening');
  const site = `http://127.0.0.1:${source.address().port}`;
  for (const content of [
    { bytes: large },
    ...[`file://${file}`, `${site}/announced`, `${site}/endless`].map((url) => ({ url })),
  ]) {
    expect(JSON.stringify(await domain.execute('/deployment=a.zip:add', { content: [content] }))).toContain(
      cause,
    );
  }
  expect((await domain.cli('deploy large.zip --disabled')).all).toContain(cause);

  await execa(bin('add-user.sh'), [
    '-dc',
    domain.file('master', 'configuration'),
    'alice',
    'a long password 1!',
  ]);
  const curl = ['-si', '--noproxy', '*', '--digest', '-u', 'alice:a long password 1!', '-F', `file=@${file}`];
  for (const path of ['management/add-content', 'management-upload']) {
    const { stdout } = await execa('curl', [
      ...curl,
      `http://127.0.0.1:${domain.managementPort('master')}/${path}`,
    ]);
    expect(stdout).toMatch(new RegExp(`HTTP/1.1 413 .*${cause}`, 's'));
  }
  expect(
    linesIn(domain.file('master', 'data/audit.jsonl')).filter((line) => line === 'upload refused'),
  ).toHaveLength(3);
});

test(
  'a crowd of silent strangers drops neither a client that has logged in nor a new one',
  LONG,
  async () => {
    const { port, client, whoami } = await openController({ patience: 600_000 });
    const earlier = await client();
    const crowd = [];
    onTestFinished(() => crowd.forEach((socket) => socket.destroy()));
    while (crowd.length < 1210) {
      crowd.push(
        dial(port, '127.0.0.1')
          .on('error', () => undefined)
          .resume(),
      );
      await once(crowd.at(-1), 'connect');
    }
    await expect.poll(() => crowd.slice(0, 10).every(({ destroyed }) => destroyed)).toBe(true);
    expect(crowd.at(-1).destroyed).toBe(false);
    expect(await earlier.execute({})).toMatchObject({ outcome: 'success' });
    expect(await whoami()).toMatchObject({ user: '$local' });
  },
);

test('a denial inside a composite is recorded with the roles of its user', LONG, async () => {
  const roles = `<role name="SuperUser"><include><user name="$local"/></include></role>
    <role name="Monitor"><include><user name="alice"/></include></role>`;
  const access = `<management><access-control provider="rbac"><role-mapping>${roles}</role-mapping></access-control></management>`;
  const edit = (xml) => xml.replace('<profiles>', () => `${access}<profiles>`);
  const domain = await startDomain({ master: [] }, { edit });
  const credentials = { user: 'alice', password: 'a long password 1!' };
  await execa(bin('add-user.sh'), [
    '-dc',
    domain.file('master', 'configuration'),
    ...Object.values(credentials),
  ]);
  const client = await connect({ address: '127.0.0.1', port: domain.managementPort('master'), credentials });
  onTestFinished(() => client.close());
  await client.execute({
    operation: 'composite',
    steps: [request('/:whoami'), request('/system-property=a:add')],
  });
  const last = recordsIn(domain.file('master', 'data/audit.jsonl')).at(-1);
  expect(last).toMatchObject({ outcome: 'refused', user: 'alice', roles: ['Monitor'], mechanism: 'proof' });
  expect(lineOf(last)).toContain('/system-property=a:add');
});

test('a full disk tears no record, and loses none that fits the backlog', async (context) => {
  needMounts(context);
  const folder = scratchFolder();
  const disk = await mountSmallDisk(folder);
  const path = join(folder, 'audit');
  const trail = openTrail(() => [{ type: 'file', path, rotation: { by: 'nothing' }, format: FORMAT }]);
  const details = [...'abcd'].map((letter) => letter.repeat(3000));
  disk.leave(1);
  details.forEach(trail.write);
  expect(recordsIn(path)).toHaveLength(1);
  expect(trail.logged).toEqual([expect.stringContaining('ENOSPC')]);
  disk.free();
  trail.clock.advance(1000);
  expect(recordsIn(path).map(({ detail }) => detail)).toEqual(details);
});
