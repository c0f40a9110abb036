import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { get } from 'node:http';
import { buffer } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { deployWar, needWildFly, PATIENTLY, SLOW, startWildFlyDomain } from '../../support/wildfly.ts';

/** More than the sockets hold, so its request is in flight until the client reads on. */
const LARGE = Buffer.alloc(48 * 1024 * 1024);
const S = '/host=slave/server=a1';
const ROTATING = {
  'org.jboss.as.logging': `<subsystem xmlns="urn:jboss:domain:logging:8.0">
      <size-rotating-file-handler name="FILE">
          <file relative-to="jboss.server.log.dir" path="server.log"/>
          <rotate-size value="2k"/><max-backup-index value="99"/><append value="true"/>
      </size-rotating-file-handler>
      <root-logger><level name="INFO"/><handlers><handler name="FILE"/></handlers></root-logger>
  </subsystem>`,
};

test(
  'requests in flight finish, new ones are refused, and the log is followed throughout',
  SLOW,
  async (context) => {
    needWildFly(context);
    const domain = await startWildFlyDomain({ master: [], slave: ['a1'] }, { subsystems: ROTATING });
    const { must, execute, read, cli } = domain;
    const url = `http://127.0.0.1:${domain.portOf('a1')}/app/`;
    const status = async () =>
      (await fetch(url, { method: 'HEAD', headers: { connection: 'close' } })).status;
    /** Sends the operation during a download, which is let finish once new requests are refused. */
    const during = async (target, parameters, meanwhile = async () => {}) => {
      const [download] = await once(get(`${url}large.bin`, { agent: false }), 'response');
      let isAnswered = false;
      const response = execute(target, parameters).finally(() => (isAnswered = true));
      await expect.poll(status, PATIENTLY).toBe(503);
      await meanwhile();
      expect(isAnswered).toBe(false);
      expect((await buffer(download)).length).toBe(LARGE.length);
      expect(await response).toMatchObject({ outcome: 'success' });
      expect(await response).not.toHaveProperty('response-headers.warnings');
    };
    const start = await must(`${S}:read-output`, { lines: 10_000 });
    await deployWar(domain, 'v1', { files: { 'large.bin': LARGE } });

    await during('/:suspend-servers', { 'suspend-timeout': -1 }, async () => {
      await expect.poll(() => read('a1', 'suspend-state'), PATIENTLY).toBe('SUSPENDING');
    });
    expect(await read('a1', 'suspend-state')).toBe('SUSPENDED');
    await must(`${S}:resume`);
    expect(await status()).toBe(200);

    await during('/server-group=a:restart-servers', {
      'suspend-timeout': 600,
      blocking: true,
      'start-mode': 'suspend',
    });
    expect([await read('a1', 'suspend-state'), await status()]).toEqual(['SUSPENDED', 503]);
    await must('/:resume-servers');
    await during(`${S}:restart`, { 'suspend-timeout': 600, blocking: true });
    expect([await read('a1', 'suspend-state'), await status()]).toEqual(['RUNNING', 200]);

    const [stuck] = await once(get(`${url}large.bin`, { agent: false }), 'response');
    await must(`${S}:suspend`, { 'suspend-timeout': 1 });
    expect(await read('a1', 'suspend-state')).toBe('SUSPENDING');
    await must(`${S}:resume`);
    stuck.destroy();

    await during(`${S}:stop`, { timeout: 600, blocking: true }, async () => {
      expect(await read('a1', 'server-state')).toBe('stopping');
    });

    let [followed, chunk] = ['', start];
    for (; chunk.text !== ''; chunk = await must(`${S}:read-output`, { cursor: chunk.cursor }))
      followed += chunk.text;
    const folder = domain.file('slave', 'servers/a1/log');
    const files = readdirSync(folder).filter((name) => name.startsWith('server.log'));
    const oldestFirst = files.sort((a, b) => Number(b.slice(11)) - Number(a.slice(11)));
    expect(files.length).toBeGreaterThan(2);
    expect(followed).toBe(oldestFirst.map((name) => readFileSync(`${folder}/${name}`, 'utf8')).join(''));
    expect((await cli('logs slave/a1 -n 1')).stdout).toContain('WFLYSRV0050');
    expect((await cli('logs slave/a1 --stdout')).stdout).toContain('Picked up JAVA_TOOL_OPTIONS');

    await must('/host=slave/server-config=a1:start', { blocking: true });
    const [last] = await once(get(`${url}large.bin`, { agent: false }), 'response');
    await must('/host=slave:shutdown', { 'suspend-timeout': 600 });
    await expect.poll(status, PATIENTLY).toBe(503);
    expect((await buffer(last)).length).toBe(LARGE.length);
    expect(await domain.controllers.slave.exited()).toBe(0);
  },
);
