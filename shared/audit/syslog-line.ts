import { lookup } from 'node:dns/promises';
import { once } from 'node:events';
import { connect, isIP, type Socket } from 'node:net';
import { loadIdentity, loadTrust } from '../tls/stores.ts';
import type { SyslogSettings } from './settings.ts';

const CONNECT_TIME = 10_000;

/** An open way to a collector. */
export interface Line {
  /** Resolves once the system has taken the message. */
  send(message: Buffer): Promise<void>;
  close(): void;
}

/** `onBreak` hears of a failure that comes to light between two messages, or after one. */
export function openLine(settings: SyslogSettings, onBreak: (error: Error) => void): Promise<Line> {
  return settings.type === 'udp' ? openDatagrams(settings, onBreak) : openStream(settings, onBreak);
}

/** A connected socket is told when nothing listens at the other end. */
async function openDatagrams({ host, port }: SyslogSettings, onBreak: (error: Error) => void): Promise<Line> {
  const { createSocket } = await import('node:dgram');
  const addresses = await lookup(host, { all: true });
  const { address = host, family } = addresses.find((each) => each.family === 4) ?? addresses[0] ?? {};
  const socket = createSocket(family === 6 ? 'udp6' : 'udp4').unref();
  socket.connect(port, address);
  await once(socket, 'connect').catch((error: unknown) => {
    socket.close();
    throw error;
  });
  socket.on('error', onBreak);
  return {
    send: (message) =>
      new Promise((resolve, reject) => socket.send(message, (error) => (error ? reject(error) : resolve()))),
    close: () => void socket.close(),
  };
}

async function openStream(settings: SyslogSettings, onBreak: (error: Error) => void): Promise<Line> {
  const { type, host, port } = settings;
  const socket = type === 'tls' ? await connectSecurely(settings) : connect({ host, port });
  const deadline = setTimeout(() => socket.destroy(new Error('it does not answer')), CONNECT_TIME).unref();
  socket.unref();
  await once(socket, type === 'tls' ? 'secureConnect' : 'connect').finally(() => clearTimeout(deadline));
  // Only a socket that is read notices that the other end has hung up.
  socket.setKeepAlive(true, 10_000).resume();
  socket.on('error', onBreak).on('end', () => onBreak(new Error('it has hung up')));
  return {
    send: (message) =>
      new Promise((resolve, reject) => socket.write(message, (error) => (error ? reject(error) : resolve()))),
    close: () => void socket.destroy(),
  };
}

/** The stores are read for each connection, so renewed ones need no restart. */
async function connectSecurely({ host, port, trust, identity }: SyslogSettings): Promise<Socket> {
  const tls = await import('node:tls');
  const own = identity && (await loadIdentity(identity));
  return tls.connect({
    host,
    port,
    rejectUnauthorized: true,
    ...(!isIP(host) && { servername: host }),
    ...(trust && { ca: (await loadTrust(trust)).map(String) }),
    ...(own && { key: own.key, cert: own.cert }),
  });
}
