import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import { isIPv4, SocketAddress } from 'node:net';
import { endianness } from 'node:os';
import { liveProcesses, socketsOf } from './processes.ts';

export interface Listener {
  readonly address: string;
  readonly port: number;
  readonly inode: string;
}

const LISTEN = '0A';

/** Every listening TCP socket of this network namespace. */
export function listeners(): Listener[] {
  return ['/proc/net/tcp', '/proc/net/tcp6'].filter((table) => existsSync(table)).flatMap(readTable);
}

/** Such as `pid 4711, nginx`, where the controller is allowed to see it. */
export function holderOf(sockets: readonly Listener[]): string | undefined {
  const holder = liveProcesses().find(({ pid }) => {
    const held = socketsOf(pid);
    return held !== 'hidden' && sockets.some(({ inode }) => held.includes(inode));
  });
  return holder && `pid ${holder.pid}, ${holder.command}`;
}

/** One spelling for each address. A JVM binds IPv4 addresses in their IPv6 form. */
export function canonical(address: string): string {
  if (isIPv4(address)) return address;
  const short = new SocketAddress({ address: address.replace(/%.*/, ''), family: 'ipv6' }).address;
  return short.replace(/^::ffff:(?=\d+\.)/, '');
}

/** The kernel lists listeners first, so the connections of a busy host are never read. */
function readTable(path: string): Listener[] {
  const found: Listener[] = [];
  const block = Buffer.allocUnsafe(4096);
  const table = openSync(path, 'r');
  try {
    let rest = '';
    for (let length = readSync(table, block); length > 0; length = readSync(table, block)) {
      const rows = (rest + block.toString('latin1', 0, length)).split('\n');
      rest = rows.pop() ?? '';
      for (const row of rows) {
        const [slot, local = '', , state, , , , , , inode = ''] = row.trim().split(/\s+/);
        if (slot === 'sl') continue;
        if (state !== LISTEN) return found;
        const [address = '', port = ''] = local.split(':');
        found.push({ address: decodeAddress(address), port: parseInt(port, 16), inode });
      }
    }
    return found;
  } finally {
    closeSync(table);
  }
}

/** The table prints each 32-bit word in the machine's own byte order. */
function decodeAddress(hex: string): string {
  const bytes = Buffer.from(hex, 'hex');
  if (endianness() === 'LE') bytes.swap32();
  if (bytes.length === 4) return bytes.join('.');
  return canonical(bytes.toString('hex').replace(/(.{4})(?!$)/g, '$1:'));
}
