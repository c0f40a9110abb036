// What servers' processes use, from /proc. The reads are synchronous, since they touch no disk.
import { readdirSync, readFileSync } from 'node:fs';
import { codeOf } from '../../shared/errors.ts';
import { tokenOf } from '../process/system/processes.ts';

/** USER_HZ, which is the same on every platform that Node runs on. */
const TICKS_PER_SECOND = 100;

export interface GroupUsage {
  /** With that of the children which its processes have waited for. */
  readonly cpuSeconds: number;
  readonly residentBytes: number;
  readonly processes: number;
}

interface Process {
  readonly pid: number;
  readonly session: number;
  readonly startTime: number;
  readonly ticks: number;
}

/** By leader: its session, and whatever left it but still carries its token. One that is gone is absent. */
export function groupUsages(leaders: ReadonlySet<number>): Map<number, GroupUsage> {
  const all = leaders.size > 0 ? allProcesses() : [];
  const found = all.filter(({ pid }) => leaders.has(pid));
  const byToken = new Map(found.map(({ pid }) => [tokenOf(pid), pid]));
  byToken.delete(undefined);
  const oldest = Math.min(...found.map(({ startTime }) => startTime));
  const groups = new Map(found.map(({ pid }): [number | undefined, Process[]] => [pid, []]));
  for (const member of all.filter(({ pid, startTime }) => startTime >= oldest && pid !== process.pid)) {
    (groups.get(member.session) ?? groups.get(byToken.get(tokenOf(member.pid))))?.push(member);
  }
  return new Map(found.map(({ pid }) => [pid, usageOf(groups.get(pid) ?? [])]));
}

/** A zombie has no memory, but its time counts until its parent has taken it over. */
function usageOf(members: readonly Process[]): GroupUsage {
  const sizes = members.flatMap(({ pid }) => /^VmRSS:\s*(\d+) kB$/m.exec(readOf(pid, 'status'))?.[1] ?? []);
  return {
    cpuSeconds: members.reduce((sum, { ticks }) => sum + ticks, 0) / TICKS_PER_SECOND,
    residentBytes: sizes.reduce((sum, size) => sum + Number(size) * 1024, 0),
    processes: sizes.length,
  };
}

function allProcesses(): Process[] {
  const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  return pids.map(Number).flatMap((pid) => {
    const stat = readOf(pid, 'stat');
    // The command may hold spaces and parentheses. Fields are numbered as in proc(5).
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const field = (number: number): number => Number(fields[number - 3]);
    const ticks = field(14) + field(15) + field(16) + field(17);
    return stat ? { pid, session: field(6), startTime: field(22), ticks } : [];
  });
}

function readOf(pid: number, file: string): string {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch (error) {
    if (['ENOENT', 'ESRCH', 'EACCES', 'EPERM'].includes(codeOf(error) ?? '')) return '';
    throw error;
  }
}
