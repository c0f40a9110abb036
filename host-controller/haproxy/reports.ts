// What HAProxy answers to `show proc` and `show stat`.
import { type Pool, poolNamed, type Seat, seatNamed } from './names.ts';

export interface Processes {
  /** Reloads that have failed since the last good one. 2.4 does not count them. */
  readonly failed: number;
  /** The one that takes new connections. Absent during a stop. */
  readonly current: number | undefined;
  /** With those that only finish their requests. */
  readonly workers: readonly number[];
}

/** One server of one backend, in one worker. */
export interface Row {
  readonly pool: Pool;
  readonly seat: Seat;
  /** Differs between two servers that have had one name. */
  readonly id: string;
  readonly state: 'up' | 'down' | 'out';
  readonly inFlight: number;
  readonly counters: Counters;
}

/** Running totals. None of them says how many requests a server has left unanswered. */
export interface Counters {
  /** Responses that have begun, and those of them with a 5xx status. */
  readonly answered: number;
  readonly failed: number;
  /** What it was sent, less what it has answered and what clients have given up. */
  readonly outstanding: number;
  /** Requests that it refused, or that were then sent to another server. */
  readonly turnedAway: number;
  readonly brokenOff: number;
}

type Line = (column: string) => string;

export function parseProcesses(text: string): Processes {
  const master = /^\d+\s+master\s(?:.*\[failed: *(\d+)\])?/m.exec(text);
  if (!master)
    throw new Error(`it answered ${JSON.stringify(text.slice(0, 200))} when asked for its processes`);
  const pidsIn = (part: string): number[] =>
    [...part.matchAll(/^(\d+)\s+worker\s/gm)].map(([, pid]) => Number(pid));
  return {
    failed: Number(master[1] ?? 0),
    current: pidsIn(text.split('# old workers')[0] ?? '')[0],
    workers: pidsIn(text),
  };
}

export function parseRows(text: string): Row[] {
  return linesOf(text).flatMap((line) => {
    const [pool, seat] = [poolNamed(line('pxname')), seatNamed(line('svname'))];
    if (!pool || !seat) return [];
    const status = line('status');
    const state = /^(MAINT|DRAIN)/.test(status) ? 'out' : status.startsWith('DOWN') ? 'down' : 'up';
    return { pool, seat, id: line('sid'), state, inFlight: Number(line('scur')), counters: countersOf(line) };
  });
}

export function parsePools(text: string): Pool[] {
  return backendsIn(text).flatMap((line) => poolNamed(line('pxname')) ?? []);
}

/** The requests that have reached a backend and are not finished. A 2.4 that is stopping does not say. */
export function parseInFlight(text: string): number {
  const backends = backendsIn(text);
  return backends.length === 0 ? Infinity : backends.reduce((sum, line) => sum + Number(line('scur')), 0);
}

function backendsIn(text: string): Line[] {
  return linesOf(text).filter((line) => line('svname') === 'BACKEND');
}

/** Versions count `eresp` differently, from not at all to twice, so it is not used. */
function countersOf(line: Line): Counters {
  const sum = (...columns: string[]): number =>
    columns.reduce((all, column) => all + Number(line(column)), 0);
  const answered = sum('hrsp_1xx', 'hrsp_2xx', 'hrsp_3xx', 'hrsp_4xx', 'hrsp_5xx', 'hrsp_other');
  return {
    answered,
    failed: sum('hrsp_5xx'),
    outstanding: sum('stot') - answered - sum('cli_abrt'),
    turnedAway: sum('wredis', 'econ'),
    brokenOff: sum('srv_abrt'),
  };
}

/** An answer that was cut short must not pass for a list with fewer servers. */
function linesOf(text: string): Line[] {
  if (!text.startsWith('# pxname,') || !text.endsWith('\n\n'))
    throw new Error(`it answered ${JSON.stringify(text.slice(0, 200))} when asked for its counters`);
  const [columns = [], ...lines] = text
    .slice(2)
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return lines.map((cells) => (column) => cells[columns.indexOf(column)] ?? '');
}
