// Version 1 of the forward protocol, in its Forward mode and with acknowledgements.
import { randomBytes } from 'node:crypto';
import type { Socket } from 'node:net';
import { decodeMultiStream, encode, ExtData } from '@msgpack/msgpack';
import { Refusal } from '../../shared/errors.ts';
import { type Parcel, recordOf } from './records.ts';
import type { Route } from './routes.ts';

const EVENT_TIME = 0;
const MAX_ANSWER = 256;
/** The decoder makes room for as many items as an answer claims to have. */
const ANSWER_LIMITS = { maxArrayLength: 16, maxMapLength: 16 };

export async function sendToFluentd(socket: Socket, parcels: readonly Parcel[]): Promise<void> {
  const awaited = new Set<unknown>();
  for (const { route, lines, time } of parcels) {
    const [chunk, stamp] = [randomBytes(16).toString('base64'), eventTime(time)];
    const entries = lines.map((line) => [stamp, recordOf(route, line)]);
    awaited.add(chunk);
    socket.write(encode([tagOf(route), entries, { chunk, size: entries.length }]));
  }
  const answers = limited(socket, (parcels.length + 1) * MAX_ANSWER);
  for await (const answer of decodeMultiStream<undefined>(answers, ANSWER_LIMITS)) {
    if (Array.isArray(answer) && answer[0] === 'HELO') {
      throw new Refusal('it asks for a shared key, and Reeve has none. Use an input without <security>');
    }
    if (!awaited.delete((answer as { ack?: unknown } | null)?.ack)) throw foreign();
    if (awaited.size === 0) return;
  }
  throw new Refusal('it closed the connection before it had confirmed everything');
}

/** Dots part a tag, so a name must have none. */
function tagOf({ group, host, server }: Route): string {
  return ['reeve', group, host, server].map((name) => name.replace(/[^\w-]/g, '_')).join('.');
}

function eventTime(milliseconds: number): ExtData {
  const data = Buffer.alloc(8);
  data.writeUInt32BE(Math.floor(milliseconds / 1000));
  data.writeUInt32BE((milliseconds % 1000) * 1_000_000, 4);
  return new ExtData(EVENT_TIME, data);
}

async function* limited(socket: Socket, limit: number): AsyncGenerator<Buffer> {
  for await (const bytes of socket as AsyncIterable<Buffer>) {
    yield bytes.subarray(0, limit);
    if ((limit -= bytes.length) < 0) throw foreign();
  }
}

function foreign(): Refusal {
  return new Refusal("its answer is not one of Fluentd's forward protocol");
}
