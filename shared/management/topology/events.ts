import type { Writable } from 'node:stream';
import type { Clock } from '../../clock.ts';
import { Denied } from '../../security/authority.ts';
import type { Topology, TopologySource } from '../../topology/topology.ts';
import type { Filter } from './filter.ts';

export const HEARTBEAT = 15_000;
/** The heartbeats for which a reader may leave an event unread. */
export const PATIENCE = 4;

/**
 * Writes the topology now and at each change, until `body` closes or `filter` denies it. Each event is the whole state, so a
 * reader that falls behind has no queue: it gets the newest once it has read what it was sent.
 */
export function streamTopology(body: Writable, source: TopologySource, filter: Filter, clock: Clock): void {
  let sent: string | undefined;
  let stalledBeats = 0;

  function view(): Topology | undefined {
    try {
      return filter(source.current());
    } catch (error) {
      if (error instanceof Denied) return undefined;
      throw error;
    }
  }

  function send(): void {
    if (body.writableNeedDrain || body.destroyed) return;
    const topology = view();
    if (!topology) return void body.destroy();
    const state = JSON.stringify({ ...topology, version: undefined });
    if (state === sent) return;
    sent = state;
    body.write(`id: ${topology.version}\ndata: ${JSON.stringify(topology)}\n\n`);
  }

  function beat(): void {
    callOff = clock.after(HEARTBEAT, beat);
    // The reader's roles may have changed, while the topology has not.
    send();
    if (body.destroyed) return;
    if (!body.writableNeedDrain) body.write(': heartbeat\n\n');
    else if (++stalledBeats >= PATIENCE) body.destroy();
  }

  let callOff = clock.after(HEARTBEAT, beat);
  const unsubscribe = source.subscribe(send);
  body.on('drain', () => {
    stalledBeats = 0;
    send();
  });
  body.once('close', () => {
    callOff();
    unsubscribe();
  });
  send();
}
