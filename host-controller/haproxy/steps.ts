// The commands that bring a worker's servers in line with the topology.
import { addressWord, CHECKS } from './configuration.ts';
import type { Member, Members } from './members.ts';
import { isSameServer, type Pool, poolName, type Seat, seatName } from './names.ts';
import type { Row } from './reports.ts';

export interface Step {
  readonly command: string;
  /** A server that cannot be deleted yet does no harm. */
  readonly kind: 'add' | 'set' | 'delete';
}

export interface Situation {
  readonly pools: readonly Pool[];
  readonly members: Pick<Members, 'of' | 'has'>;
  readonly rows: readonly Row[];
  /** Whether a host's word that a server is ready overrules a check that has failed. */
  readonly revives: boolean;
  readonly newId: () => number;
}

/** What comes in does so before anything goes out, so a pool is never empty in passing. */
export function stepsFor(situation: Situation): Step[] {
  const pools = situation.pools.map((pool) => {
    const rows = situation.rows.filter((row) => poolName(row.pool) === poolName(pool));
    const members = situation.members.of(pool);
    const byName = new Map(rows.map((row) => [seatName(row.seat), row]));
    const ready = members.filter(({ isReady }) => isReady);
    const wanted = new Set(ready.map(seatName));
    return {
      entering: ready.flatMap((member) => enter(pool, member, byName.get(seatName(member)), situation)),
      leaving: rows.flatMap((row) => (wanted.has(seatName(row.seat)) ? [] : leave(row, members, situation))),
    };
  });
  return [...pools.flatMap(({ entering }) => entering), ...pools.flatMap(({ leaving }) => leaving)];
}

function enter(pool: Pool, member: Member, row: Row | undefined, { revives, newId }: Situation): Step[] {
  const path = pathOf(pool, member);
  if (row?.state === 'up') return [];
  if (row?.state === 'down')
    return revives && member.isVouchedFor ? [set(`set server ${path} health up`)] : [];
  const add = (): Step => ({
    kind: 'add',
    command: `add server ${path} ${addressWord(member)} id ${newId()} ${CHECKS}`,
  });
  return [
    ...(row ? [] : [add()]),
    ...(pool.sticky ? [set(`enable dynamic-cookie backend ${poolName(pool)}`)] : []),
    set(`enable health ${path}`),
    set(`set server ${path} state ready`),
  ];
}

/** HAProxy's own `drain` state would still let sticky clients in. `maint` too lets requests finish. */
function leave(
  { pool, seat, state, inFlight }: Row,
  members: readonly Member[],
  situation: Situation,
): Step[] {
  const path = pathOf(pool, seat);
  const own = members.find((member) => isSameServer(member, seat));
  // One that has stopped keeps its place, and so its counters.
  const mayReturn = own ? seatName(own) === seatName(seat) : situation.members.has(seat, pool.group);
  return [
    ...(state === 'out' ? [] : [set(`set server ${path} state maint`)]),
    ...(mayReturn || inFlight > 0 ? [] : [{ kind: 'delete', command: `del server ${path}` } as const]),
  ];
}

function set(command: string): Step {
  return { kind: 'set', command };
}

function pathOf(pool: Pool, seat: Seat): string {
  return `${poolName(pool)}/${seatName(seat)}`;
}
