import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { zip } from '../support/archives.ts';
import { bin } from '../support/controllers.ts';
import { startDomain } from '../support/domain.ts';
import { scratchFolder } from '../support/folders.ts';
import { restartBy } from '../support/reload.ts';

const SERVER = `const { env } = process;
  require('node:http').createServer((_, response) => response.end(env.DB_HOST + ':' + env.DB_PORT)).listen(env.PORT, env.HOST);`;

test("stages come from the archive and the host, and a group's own replaces the host's", async () => {
  const domain = await startDomain({ master: ['a1', 'b1'] }, { flags: ['-S', 'prod'] });
  const deploy = async (files) => {
    const app = { 'package.json': '{"main":"server.cjs"}', 'server.cjs': SERVER, ...files };
    writeFileSync(join(domain.folder, 'app.zip'), await zip(app));
    return domain.cli('deploy app.zip --force --all-server-groups');
  };
  const onHost = (name, text) => writeFileSync(domain.file('master', 'configuration', name), text);
  const pick = (value) =>
    domain.execute('/server-group=b/system-property=swarm.project.stage:add', { value });

  expect((await deploy({})).all).toContain('there is no stage prod');
  const stages = 'db: {host: local, port: 010}\n---\nproject.stage: prod\ndb.host: packed';
  expect(await deploy({ 'project-stages.yml': stages })).toMatchObject({ exitCode: 0 });
  expect((await deploy({ 'project-prod.yml': 'a: 1\na: 2' })).all).toContain('project-prod.yml:2: the key a');
  expect(await domain.served()).toEqual({ 'packed:010': 'a1 b1' });

  onHost('project-test.yml', 'db:\n\tport: 1');
  expect(JSON.stringify(await domain.execute('/host=master:reload'))).toContain('project-test.yml:2: ');
  onHost('project-test.yml', 'db.port: 2');
  onHost('project-prod.yml', 'db.port: 1');
  await restartBy(domain, '/host=master:reload');
  await domain.must('/:start-servers', { blocking: true });
  expect(await domain.served()).toEqual({ 'packed:1': 'a1 b1' });

  expect(JSON.stringify(await pick('tset'))).toContain('Did you mean test?');
  expect(await pick('test')).toMatchObject({ outcome: 'success' });
  expect(await domain.read('b1', 'server-state')).toBe('restart-required');
  await domain.must('/server-group=b:restart-servers', { blocking: true });
  expect(await domain.served()).toEqual({ 'packed:1': 'a1', 'local:2': 'b1' });
});

test('--check reports a bad file, and a stage that neither the host nor the deployed folder has', async () => {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'bad.yml'), 'a: 1\nb: [');
  const check = (...flags) =>
    execa(bin('domain.sh'), ['--check', `-Djboss.domain.base.dir=${folder}`, ...flags], {
      cwd: folder,
      reject: false,
    });
  expect(await Promise.all([check('-s', 'bad.yml'), check('-S', 'qa')])).toMatchObject([
    { exitCode: 1, stderr: expect.stringContaining('bad.yml:2: this is not valid YAML') },
    { exitCode: 1, stderr: expect.stringContaining('there is no stage qa') },
  ]);
});
