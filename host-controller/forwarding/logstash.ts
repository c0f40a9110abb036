import { once } from 'node:events';
import type { Socket } from 'node:net';
import { setImmediate as nextPoll, setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../../shared/errors.ts';
import { type Parcel, recordOf } from './records.ts';

/** A proxy with nothing behind it hangs up at once, and that must come before the goodbye. */
const LINGER = 100;

/**
 * The `tcp` input never answers, so its goodbye is the receipt: it closes once it has read to the end,
 * and a socket that is closed with bytes unread sends a reset instead.
 */
export async function sendToLogstash(socket: Socket, parcels: readonly Parcel[]): Promise<void> {
  socket.once('data', () => socket.destroy(new Refusal("it answers, which Logstash's tcp input never does")));
  for (const { route, lines, time } of parcels) {
    const stamp = { '@timestamp': new Date(time).toISOString() };
    socket.write(lines.map((line) => `${JSON.stringify({ ...stamp, ...recordOf(route, line) })}\n`).join(''));
  }
  const closed = once(socket, 'end');
  const isEarly = await Promise.race([closed.then(() => true), sleep(LINGER).then(() => nextPoll(false))]);
  if (!isEarly) socket.end();
  await closed;
  if (isEarly || socket.writableLength > 0) throw new Refusal('it closed the connection before the end');
}
