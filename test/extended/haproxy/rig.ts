import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { join } from 'node:path';
import pino from 'pino';
import { expect, onTestFinished } from 'vitest';
import { MasterSocket } from '../../../host-controller/haproxy/master-socket.ts';
import { Records } from '../../../host-controller/process/records.ts';
import { Strays } from '../../../host-controller/process/strays.ts';
import { Rotation } from '../../../host-controller/servers/rotation.ts';
import { ServerDriver } from '../../../host-controller/servers/server-driver.ts';
import { DrivenServer } from '../../../host-controller/servers/server.ts';
import { scratchFolder } from '../../support/folders.ts';
import { HAPROXY } from '../../support/haproxy.ts';
import { freePorts } from '../../support/ports.ts';

const WEBSOCKET_GUID = '258EAFA5-E914-47DA-95CA-C5AB0DC85B11';
const RULES = {
  liveInterval: 0,
  liveFailures: 3,
  startTimeout: 60_000,
  minHealthyTime: 0,
  stopTimeout: 600_000,
};

/** One started balancer with no controller, in a folder too deep for a socket's path. */
export async function rig(routes) {
  const [base, port, log] = [scratchFolder(), await freePorts(), pino({ enabled: false })];
  const data = join(base, 'deep '.repeat(25));
  const specWith = (changes) => ({
    ...{ name: 'lb', host: 'edge', group: 'l', runtime: 'haproxy', deployments: [] },
    ...{ properties: {}, settings: {}, jvm: { options: [], environment: {} } },
    folders: { base, data, log: join(base, 'log') },
    log: { maxBytes: 1e6, backups: 1 },
    haproxy: {
      ...{ binary: HAPROXY, responseTimeout: 600_000, maxConnections: 100, rules: RULES, routes },
      http: { address: '127.0.0.1', port },
      ...changes,
    },
  });
  const records = new Records(join(base, 'servers'), log);
  const host = {
    log,
    records,
    environment: process.env,
    strays: new Strays(log),
    rotation: () => new Rotation(),
  };
  const driver = new ServerDriver('lb', host);
  const server = new DrivenServer('lb', driver, Date.now);
  onTestFinished(() => server.kill().then(() => records.flush()));
  await server.start(specWith({}));
  const folder = join(data, 'haproxy');
  return {
    ...{ base, folder, port, server, specWith },
    balancer: driver.balancer(),
    worker: () => new MasterSocket(folder).current(),
    async change(changes) {
      await server.attempt(specWith(changes), { replace: [], onLateFailure: () => undefined });
      await server.keep();
    },
  };
}

/** A server in this process. It holds `/hold`, and fails `/fail/NAME` and drops `/drop/NAME` if it has that name. */
export async function backend(name, group = 'web') {
  const port = await freePorts();
  const [seen, held] = [[], []];
  const http = createServer(({ url, headers, socket }, response) => {
    seen.push(url);
    const answer = () => response.end(JSON.stringify({ server: name, headers }));
    if (url === `/fail/${name}`) response.statusCode = 500;
    if (url === `/drop/${name}`) socket.destroy();
    else if (url === '/hold') held.push(answer);
    else answer();
  }).on('upgrade', ({ headers }, socket) => {
    const proof = createHash('sha1')
      .update(headers['sec-websocket-key'] + WEBSOCKET_GUID)
      .digest('base64');
    socket.write(
      'HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n' +
        `Sec-WebSocket-Accept: ${proof}\r\n\r\n`,
    );
    socket.on('error', () => undefined).pipe(socket);
  });
  const listen = () => once(http.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => http.close().closeAllConnections());
  await listen();
  return {
    ...{ host: 'h', server: name, group, state: 'ready', deployments: [], seen, listen },
    http: { address: '127.0.0.1', port },
    close: () => once(http.close(), 'close'),
    holding: () => expect.poll(() => held.length).toBe(1),
    release: () => held.pop()(),
  };
}

export function topologyOf(...servers) {
  return { version: 1, hosts: [{ name: 'h', connected: true, servers }] };
}
