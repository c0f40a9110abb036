import { readFileSync } from 'node:fs';
import type { Socket } from 'node:net';
import { plainAddress } from '../security/endpoint.ts';

export interface LobbyLimits {
  readonly inAll: number;
  readonly fromOne: number;
}

type Ends = Pick<Socket, 'remoteAddress' | 'remotePort' | 'localAddress' | 'localPort'>;
type Guest = Ends & { destroy(): unknown; once(event: 'close', listener: () => void): unknown };

const LOOPBACK = 'loopback';

/**
 * The connections that have not logged in. A full lobby never turns a newcomer away, since it may be the
 * operator: it drops the oldest connection of the source that has the most.
 */
export class Lobby {
  /** By source, and then by both ends, which a TLS socket shares with the one below it. Oldest first. */
  readonly #sources = new Map<string, Map<string, Guest>>();
  #size = 0;
  #limits?: LobbyLimits;

  constructor(private readonly limitsOf: () => LobbyLimits = standardLimits) {}

  /** `onDrop` hears of the address of a connection that has had to make room. */
  enter(socket: Guest, onDrop: (origin: string) => void = () => undefined): void {
    const { inAll, fromOne } = (this.#limits ??= this.limitsOf());
    const [source, key] = [sourceOf(socket), keyOf(socket)];
    this.#leave(source, key);
    const own = this.#sources.get(source) ?? new Map<string, Guest>();
    this.#sources.set(source, own.set(key, socket));
    this.#size++;
    socket.once('close', () => own.get(key) === socket && this.#leave(source, key));
    if (own.size <= fromOne && this.#size <= inAll) return;

    const crowded = own.size > fromOne ? source : this.#mostCrowded();
    const [oldest] = this.#sources.get(crowded) ?? [];
    if (!oldest) return;
    onDrop(plainAddress(oldest[1].remoteAddress ?? ''));
    this.#leave(crowded, oldest[0]);
    oldest[1].destroy();
  }

  /** Its client has logged in, and no longer counts. */
  admit(socket: Ends): void {
    this.#leave(sourceOf(socket), keyOf(socket));
  }

  #leave(source: string, key: string): void {
    const guests = this.#sources.get(source);
    if (!guests?.delete(key)) return;
    this.#size--;
    if (guests.size === 0) this.#sources.delete(source);
  }

  /** Nobody elsewhere can push out a connection from this machine. */
  #mostCrowded(): string {
    let [crowded, most] = [LOOPBACK, 0];
    for (const [source, { size }] of this.#sources) {
      if (source !== LOOPBACK && size > most) [crowded, most] = [source, size];
    }
    return crowded;
  }
}

/** One for all ports, since they share the process's file descriptors. */
export const LOBBY = new Lobby();

/** A thousand hosts may come back together from behind one gateway. */
function standardLimits(): LobbyLimits {
  const inAll = Math.min(2400, Math.floor(openFileLimit() / 2));
  return { inAll, fromOne: Math.floor(inAll / 2) };
}

function openFileLimit(): number {
  try {
    return Number(/^Max open files +(\d+)/m.exec(readFileSync('/proc/self/limits', 'utf8'))?.[1] ?? Infinity);
  } catch {
    return Infinity;
  }
}

/** One machine may own a whole /64 of IPv6. */
function sourceOf({ remoteAddress = '' }: Ends): string {
  const address = plainAddress(remoteAddress);
  if (address === '::1' || address.startsWith('127.')) return LOOPBACK;
  if (!address.includes(':')) return address;
  const [head = [], tail = []] = address.split('::').map((half) => half.split(':').filter(Boolean));
  const zeros = Array<string>(Math.max(0, 8 - head.length - tail.length)).fill('0');
  return [...head, ...zeros, ...tail].slice(0, 4).join(':');
}

function keyOf({ remoteAddress, remotePort, localAddress, localPort }: Ends): string {
  return `${remoteAddress} ${remotePort} ${localAddress} ${localPort}`;
}
