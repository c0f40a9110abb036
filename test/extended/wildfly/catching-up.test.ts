import { mkdirSync, readdirSync, readFileSync, readlinkSync, realpathSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { listeners } from '../../../host-controller/process/system/listeners.ts';
import { ENDPOINT_ADDRESS } from '../../../host-controller/wildfly/endpoint.ts';
import { deployWar, needWildFly, PATIENTLY, SLOW, startWildFlyDomain } from '../../support/wildfly.ts';

const UNDERTOW = '/profile=default/subsystem=undertow/server=default-server';
const SPARE = '/socket-binding-group=sockets/socket-binding=spare';

/** How a JVM's own endpoint answers no password, a wrong one, an empty one and the right one. */
async function endpointAnswers(base) {
  const linkAt = (path) => {
    try {
      return readlinkSync(path);
    } catch {
      return undefined;
    }
  };
  const held = readdirSync('/proc')
    .filter(
      (pid) =>
        linkAt(`/proc/${pid}/cwd`) === realpathSync(base) && linkAt(`/proc/${pid}/exe`)?.endsWith('java'),
    )
    .flatMap((pid) => readdirSync(`/proc/${pid}/fd`).map((fd) => linkAt(`/proc/${pid}/fd/${fd}`)));
  const { port } = listeners().find(
    ({ address, inode }) => address === ENDPOINT_ADDRESS && held.includes(`socket:[${inode}]`),
  );
  const url = `http://${ENDPOINT_ADDRESS}:${port}/management`;
  const [, password] = readFileSync(join(base, 'data/reeve/reeve-users.properties'), 'utf8')
    .trim()
    .split('=');
  const accounts = ['wrong', '', password].map((it) => ({ authorization: `Basic ${btoa(`reeve:${it}`)}` }));
  return Promise.all([{}, ...accounts].map(async (headers) => (await fetch(url, { headers })).status));
}

test('a server that is behind on its subsystems still takes all else', SLOW, async (context) => {
  needWildFly(context);
  const domain = await startWildFlyDomain({ master: [], slave: ['a1'] });
  const { must } = domain;
  const state = () => domain.read('a1', 'server-state');
  const pid = await domain.read('a1', 'pid');
  const deploys = async (...rest) => expect(await deployWar(domain, ...rest)).toMatchObject({ exitCode: 0 });
  await must(`${SPARE}:add`, { port: domain.sparePort });
  await must(`${UNDERTOW}/http-listener=spare:add`, { 'socket-binding': 'spare' });
  await deploys('v1');

  const admins = domain.file('master', 'tmp/admin-servers');
  for (const base of [domain.file('slave', 'servers/a1'), join(admins, readdirSync(admins)[0])])
    expect(await endpointAnswers(base)).toEqual([401, 401, 401, 200]);

  await must('/host=slave:shutdown', { 'keep-servers': true });
  await domain.controllers.slave.exited();
  await must(`${UNDERTOW}/http-listener=spare:remove`);
  await must(`${SPARE}:remove`);
  await must('/system-property=where:add', { value: 'default-host' });
  const needsProperty = (name) =>
    `<jboss-web><context-root>${name}</context-root><virtual-host>\${where}</virtual-host></jboss-web>`;
  await deploys('v2', { files: { 'WEB-INF/jboss-web.xml': needsProperty('app') } });
  await domain.start('slave');
  await expect.poll(() => domain.served('/app/'), PATIENTLY).toEqual({ v2: 'a1' });
  await expect.poll(state, PATIENTLY).toBe('restart-required');

  await must('/profile=default/subsystem=logging/root-logger=ROOT:write-attribute', {
    name: 'level',
    value: 'WARN',
  });
  const folder = join(domain.folder, 'loose.war');
  mkdirSync(join(folder, 'WEB-INF'), { recursive: true });
  writeFileSync(join(folder, 'WEB-INF/jboss-web.xml'), needsProperty('loose'));
  writeFileSync(join(folder, 'index.html'), 'loose');
  await must('/deployment=loose.war:add', { content: [{ path: folder, archive: false }] });
  await must('/server-group=a/deployment=loose.war:add', { enabled: true });
  expect(await domain.served('/loose/')).toEqual({ loose: 'a1' });
  expect([await state(), await domain.read('a1', 'pid')]).toEqual(['restart-required', pid]);

  // A folder has no old version to go back to.
  writeFileSync(join(folder, 'WEB-INF/web.xml'), '<web-app');
  const redeployed = await domain.execute('/server-group=a/deployment=loose.war:redeploy');
  expect([redeployed.outcome, await state()]).toEqual(['failed', 'FAILED']);
  await must('/server-group=a/deployment=loose.war:remove');

  // The way back from a restart that fails is the configuration that it ran, with the binding that it needs.
  await must('/server-group=a/jvm=default:add', { 'jvm-options': ['-XX:+NoSuchOption'] });
  const restart = await domain.execute('/server-group=a:restart-servers', { blocking: true });
  expect(restart['failure-description']).toContain('NoSuchOption');
  expect([await domain.served('/app/'), await state()]).toEqual([{ v2: 'a1' }, 'restart-required']);
  expect((await fetch(`http://127.0.0.1:${domain.sparePort}/app/`)).status).toBe(200);

  const last = await domain.read('a1', 'pid');
  await must('/server-group=a/deployment=app.war:remove');
  await must('/profile=default/subsystem=runtime:add', { type: 'process' });
  expect([await state(), await domain.read('a1', 'pid')]).toEqual(['restart-required', last]);
  await must('/server-group=a:restart-servers', { blocking: true });
  expect([await state(), await domain.served('/app/')]).toEqual(['running', { nothing: 'a1' }]);
});
