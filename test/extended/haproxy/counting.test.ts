import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { needHaproxy, send } from '../../support/haproxy.ts';
import { freePorts } from '../../support/ports.ts';
import { rig, topologyOf } from './rig.ts';

test("streams that clients have left hide none of a server's later errors", async (context) => {
  needHaproxy(context);
  const { port, balancer } = await rig([{ name: 'all', group: 'web' }]);
  const own = await freePorts();
  const server = createServer(({ url, socket }, response) => {
    if (url === '/drop') return socket.destroy();
    const ticks = setInterval(() => response.write('tick'), 10);
    response.on('close', () => clearInterval(ticks));
  });
  onTestFinished(() => server.close().closeAllConnections());
  await once(server.listen(own, '127.0.0.1'), 'listening');
  const http = { address: '127.0.0.1', port: own };
  await balancer.follow(
    topologyOf({ host: 'h', server: 'a', group: 'web', state: 'ready', deployments: [], http }),
  );
  const counts = (fields) => expect.poll(() => balancer.serversOf('all')).toMatchObject([fields]);

  const streams = [1, 2, 3].map(() => request({ host: '127.0.0.1', port, agent: false }).end());
  await Promise.all(streams.map((stream) => once(stream, 'response')));
  await counts({ 'in-flight': 3, requests: 3n, errors: 0n });
  for (const stream of streams) stream.destroy();
  await counts({ 'in-flight': 0, requests: 3n, errors: 0n });

  for (let sent = 0; sent < 2; sent++) await send(port, '/drop', { method: 'POST' });
  await counts({ requests: 5n, errors: 2n });
});
