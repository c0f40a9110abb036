import { appendFileSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { expect } from 'vitest';
import { accountLine } from '../shared/management/controller.ts';
import { app } from './app.ts';
import { answerOf } from './controllers.ts';
import { hostXml, rolling, startDomain } from './domain.ts';
import { freePorts } from './ports.ts';
import { startProxy } from './proxy.ts';

export const PASSWORD = 'pass-word-1';

export const OPERATIONS = '/host=master/core-service=management/service=management-operations';

export const pingTimeout = (milliseconds) => [`-Djboss.as.domain.ping.timeout=${milliseconds}`];
/** So long that only a link which the test closes ever breaks. */
export const PATIENT = pingTimeout(80_000);

/**
 * A master without servers, and slaves such as `{ one: ['a1'] }` that each reach it through a proxy of
 * their own. Group `a` runs `v1`. No step here fails because a link breaks by itself.
 */
export async function startProxiedDomain(layout, flags = PATIENT) {
  const domain = await startDomain({ master: [] }, { flags });
  const servers = Object.values(layout).flat();
  const firstPort = await freePorts(servers.length);
  const hostOf = (server) => Object.keys(layout).find((host) => layout[host].includes(server));
  const apps = watchedApps(domain);
  const proxies = {};
  const slaveFlags = {};

  const proxied = {
    ...domain,
    ...apps,
    proxies,
    /** Lays out a slave's base folder, and starts it. `name` is what it calls itself. */
    async addSlave(host, own, { name = host, from, wait, throttle = Infinity } = {}) {
      const offsets = own.map((server) => [server, servers.indexOf(server)]);
      mkdirSync(domain.file(host, 'configuration'), { recursive: true });
      writeFileSync(domain.file(host, 'configuration/host.xml'), hostXml(host, offsets));
      // A local login covers the dialled address, so it cannot pass a proxy.
      const accounts = domain.file('master', 'configuration/mgmt-users.properties');
      appendFileSync(accounts, accountLine({ user: name, password: PASSWORD }));
      proxies[host] = await startProxy(domain.managementPort('master'), { from });
      proxies[host].throttle(throttle);
      slaveFlags[host] = [
        `-Djboss.host.name=${name}`,
        `-Djboss.management.http.port=${await freePorts()}`,
        `--master-port=${proxies[host].port}`,
      ];
      await proxied.startSlave(host, wait);
    },
    startSlave: (host, wait) =>
      domain.start(host, slaveFlags[host], { wait, env: { REEVE_SECRET: btoa(PASSWORD) } }),

    config: (server) => `/host=${hostOf(server)}/server-config=${server}`,
    status: async (server) =>
      (await domain.execute(`${proxied.config(server)}:read-attribute`, { name: 'status' })).result,
    /** What each server answers over HTTP. */
    versions: () => Promise.all(servers.map((_, index) => answerOf(firstPort + index))),
    /** The master's active operations that are no reads, each with its `id`. */
    async changes() {
      const all = await domain.must(`${OPERATIONS}:read-children-resources`, {
        'child-type': 'active-operation',
        'include-runtime': true,
      });
      return Object.entries(all).flatMap(([id, each]) => (each['read-only'] ? [] : { id, ...each }));
    },
    /** Waits until the servers answer so, and the master has nothing left to do. */
    async converged(...versions) {
      const states = () => Promise.all(servers.map(proxied.status));
      const expected = versions.map((version) => (version === 'nothing' ? 'STOPPED' : 'STARTED'));
      await expect.poll(proxied.versions).toEqual(versions);
      await expect.poll(states).toEqual(expected);
      await expect.poll(proxied.changes).toEqual([]);
    },
  };

  const http = '/socket-binding-group=sockets/socket-binding=http';
  await domain.must(`${http}:write-attribute`, { name: 'port', value: firstPort });
  await domain.must('/server-group=a:add', { profile: 'default', 'socket-binding-group': 'sockets' });
  await domain.must('/deployment=app.zip:add', { content: [{ bytes: await apps.build('v1') }] });
  await domain.must('/server-group=a/deployment=app.zip:add', { enabled: true });
  await Promise.all(Object.entries(layout).map(([host, own]) => proxied.addSlave(host, own)));
  await proxied.converged(...servers.map(() => 'v1'));
  apps.forgetStarts();
  return proxied;
}

/** Apps that note each start, and wait before they listen for as long as the test holds their server. */
function watchedApps(domain) {
  const [notes, holds] = [domain.file('starts'), domain.file('hold-')];
  const starts = () => (existsSync(notes) ? readFileSync(notes, 'utf8').split('\n').filter(Boolean) : []);
  const build = (version, { brokenOn = [], padding = '' } = {}) => {
    const before = `// ${padding}
      const fs = require('node:fs');
      fs.appendFileSync(${JSON.stringify(notes)}, server + ' ${version}\\n');
      while (fs.existsSync(${JSON.stringify(holds)} + server))
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
      if (${JSON.stringify(brokenOn)}.includes(server)) throw new Error('broken on purpose');`;
    return app(version, { before });
  };

  return {
    build,
    /** Every process so far, as in `a1 v2`. */
    starts,
    started: (start) => expect.poll(starts, { interval: 20 }).toContain(start),
    forgetStarts: () => rmSync(notes, { force: true }),
    /** Returns the way to let it go on. */
    hold(server) {
      writeFileSync(holds + server, '');
      return () => rmSync(holds + server);
    },
    /** Replaces the app, by default a server at a time. */
    roll: async (version, { plan = rolling('a'), ...options } = {}) =>
      domain.execute('/:full-replace-deployment', {
        name: 'app.zip',
        content: [{ bytes: await build(version, options) }],
        'operation-headers': { 'rollout-plan': plan },
      }),
  };
}
