import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import type { Clock } from '../../shared/clock.ts';
import { codeOf, messageOf, Refusal } from '../../shared/errors.ts';
import type { Collector } from '../../shared/forwarding/collector.ts';
import { unlessAborted } from '../../shared/signals.ts';
import type { Parcel } from './records.ts';

/** Resolves once the collector has confirmed all of it. */
type Protocol = (socket: Socket, parcels: readonly Parcel[]) => Promise<void>;

const PROTOCOLS: Readonly<Record<Collector['protocol'], () => Promise<Protocol>>> = {
  logstash: async () => (await import('./logstash.ts')).sendToLogstash,
  fluentd: async () => (await import('./fluentd.ts')).sendToFluentd,
};
const CONNECT_DEADLINE = 10_000;

interface Patience {
  readonly deadline: number;
  readonly clock: Clock;
  readonly signal: AbortSignal;
}

/** The collector took the connection, and has not confirmed in time. */
export class Unconfirmed extends Refusal {}

/** Sends over a connection of its own, so that nothing of a failed delivery can reach into the next. */
export async function deliver(
  { protocol, address, port }: Collector,
  parcels: readonly Parcel[],
  { deadline, clock, signal }: Patience,
): Promise<void> {
  const send = await PROTOCOLS[protocol]();
  signal.throwIfAborted();
  const socket = connect({ host: address, port, noDelay: true }).on('error', () => undefined);
  const giveUp = (delay: number, error: Error): (() => void) =>
    clock.after(delay, () => socket.destroy(error));
  let callOff = giveUp(
    CONNECT_DEADLINE,
    new Refusal(`it took no connection in ${CONNECT_DEADLINE / 1000} s`),
  );
  try {
    await unlessAborted(once(socket, 'connect'), signal);
    callOff();
    callOff = giveUp(deadline, new Unconfirmed(`it confirmed nothing in ${deadline / 1000} s`));
    await unlessAborted(send(socket, parcels), signal);
  } catch (error) {
    // Where a name has several addresses, the error has a code and no words.
    throw error instanceof Refusal ? error : new Refusal(messageOf(error) || codeOf(error));
  } finally {
    callOff();
    socket.destroy();
  }
}
