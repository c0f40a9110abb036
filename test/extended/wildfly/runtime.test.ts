import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { deployWar, needWildFly, PATIENTLY, SLOW, startWildFlyDomain } from '../../support/wildfly.ts';

const succeeds = async (command) => {
  const { exitCode, all } = await command;
  expect(exitCode, all).toBe(0);
};

test(
  'deployments and overlays are hot, a broken one rolls back, and the JVM is adopted',
  SLOW,
  async (context) => {
    needWildFly(context);
    const domain = await startWildFlyDomain({ master: ['a1'], slave: ['a2'] });
    const pids = () => Promise.all(['a1', 'a2'].map((server) => domain.read(server, 'pid')));
    const before = await pids();
    expect(readFileSync(domain.file('master', 'servers/a1/log/server.log'), 'utf8')).not.toContain('ERROR');

    await succeeds(deployWar(domain, 'v1', { files: { 'note.txt': 'packed' } }));
    await succeeds(deployWar(domain, 'other', { context: 'other' }));
    const broken = await deployWar(domain, 'v2', { broken: true }, '--rolling');
    expect(broken.all).toMatch(/app\.war failed on master\/a1: .*nowhere/);
    expect(await domain.served('/app/')).toEqual({ v1: 'a1 a2' });

    writeFileSync(join(domain.folder, 'note.txt'), 'laid over');
    await succeeds(
      domain.cli(
        'deployment-overlay add --name=o --content=/note.txt=note.txt --deployments=app.war --server-groups=a --redeploy-affected',
      ),
    );
    expect(await domain.served('/app/note.txt')).toEqual({ 'laid over': 'a1 a2' });

    await domain.controllers.slave.kill();
    await domain.start('slave');
    await expect.poll(() => domain.read('a2', 'server-state'), PATIENTLY).toBe('running');
    await succeeds(deployWar(domain, 'v3', {}, '--rolling'));
    expect(await domain.served('/app/')).toEqual({ v3: 'a1 a2' });
    expect(await domain.served('/other/')).toEqual({ other: 'a1 a2' });
    expect(await pids()).toEqual(before);

    process.kill(before[1], 'SIGKILL');
    await expect.poll(() => domain.read('a2', 'restarts'), PATIENTLY).toBe(1);
    await expect.poll(() => domain.served('/app/note.txt'), PATIENTLY).toEqual({ 'laid over': 'a1 a2' });
    expect(await domain.served('/app/')).toEqual({ v3: 'a1 a2' });
  },
);
