import { once } from 'node:events';
import { createServer } from 'node:net';
import { createInterface } from 'node:readline';
import { FluentServer } from '@fluent-org/logger';
import { onTestFinished } from 'vitest';
import { freePorts } from './ports.ts';

/** A listener on loopback until the test ends. `behave` may be replaced. */
export async function listener(behave) {
  const sockets = new Set();
  const server = createServer((socket) => {
    sockets.add(socket.on('error', () => undefined));
    peer.behave(socket);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const peer = { behave, sockets, port: server.address().port };
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return peer;
}

/** Stands in for Logstash's `tcp` input with `json_lines`: an event for each line, and never an answer. */
export async function logstash() {
  const records = [];
  const read = (socket) =>
    createInterface(socket)
      .on('line', (line) => records.push(JSON.parse(line)))
      .on('error', () => undefined);
  const peer = await listener(read);
  return Object.assign(peer, collected(records), { read, url: `logstash://127.0.0.1:${peer.port}` });
}

/** The Fluentd project's own server for the forward protocol. */
export async function fluentd(options = {}) {
  const port = await freePorts(1);
  const server = new FluentServer({ listenOptions: { host: '127.0.0.1', port }, ...options });
  const records = [];
  server.on('entry', (tag, time, record) => records.push({ tag, time, ...record }));
  server.on('error', () => undefined);
  await server.listen();
  onTestFinished(() => void server.close());
  return { ...collected(records), url: `fluentd://127.0.0.1:${port}` };
}

function collected(records) {
  const messages = (server) =>
    records.filter((record) => !server || record.server === server).map(({ message }) => message);
  return { records, messages };
}
