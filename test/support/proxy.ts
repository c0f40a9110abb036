import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { onTestFinished } from 'vitest';
import { freePorts } from './ports.ts';

const TICK = 20;

/** A TCP proxy on loopback that fails as networks do. `from` is the address that the target sees. */
export async function startProxy(target, { from = '127.0.0.1' } = {}) {
  const port = await freePorts();
  const pairs = new Set();
  let state = 'open';
  let perTick = Infinity;
  let limit = Infinity;

  function accept(client) {
    if (state === 'closed') return client.destroy();
    const server = connect({ host: '127.0.0.1', port: target, localAddress: from, noDelay: true });
    const pair = { client, server, isMute: state === 'black-hole', queue: [] };
    pairs.add(pair);
    client.on('data', (data) => pair.isMute || server.write(data));
    server.on('data', (data) => {
      if (pair.isMute) return;
      pair.queue.push(data);
      if (perTick === Infinity) deliver(pair);
    });
    client.on('error', () => undefined).on('close', () => pair.isMute || server.end());
    server.on('error', () => undefined).on('close', () => pair.isMute || client.end());
  }

  function deliver({ client, queue, isMute }) {
    for (let room = perTick; room > 0 && queue.length > 0 && !isMute && proxy.delivered < limit;) {
      const data = queue.shift();
      if (data.length > room) queue.unshift(data.subarray(room));
      client.write(data.subarray(0, room));
      proxy.delivered += Math.min(data.length, room);
      room -= data.length;
    }
  }

  const proxy = {
    port,
    /** The bytes that clients have been sent. */
    delivered: 0,
    /** How many connections the target has not closed. */
    held: () => [...pairs].filter(({ server }) => !server.destroyed).length,

    /** Both ends see their connections close, and new ones fail. */
    close() {
      state = 'closed';
      for (const { client, server } of pairs) [client, server].forEach((socket) => socket.destroy());
      pairs.clear();
    },
    /** Nothing passes any more, not even the end of a connection. */
    blackHole() {
      state = 'black-hole';
      for (const pair of pairs) pair.isMute = true;
    },
    /** Clients see their connections close, and the target does not. New ones pass. */
    halfOpen() {
      proxy.blackHole();
      for (const { client } of pairs) client.destroy();
      proxy.open();
    },
    /** New connections pass. Those that have lost bytes stay dead. */
    open: () => void (state = 'open'),
    /** Clients are sent about so many more bytes, and the rest waits. */
    allow: (bytes) => void (limit = proxy.delivered + bytes),
    /** Slows the way to the clients. */
    throttle: (bytesPerSecond) => void (perTick = Math.ceil((bytesPerSecond * TICK) / 1000)),
  };

  const listener = createServer({ noDelay: true }, accept);
  await once(listener.listen(port, '127.0.0.1'), 'listening');
  const ticker = setInterval(() => pairs.forEach(deliver), TICK);
  onTestFinished(() => {
    clearInterval(ticker);
    listener.close();
    proxy.close();
  });
  return proxy;
}
