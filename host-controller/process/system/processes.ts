import { readdirSync, readFileSync, readlinkSync } from 'node:fs';
import { codeOf } from '../../../shared/errors.ts';

// Reads of /proc are synchronous: they never touch a disk, and the thread pool would cost more than they do.

export const TOKEN_VARIABLE = 'REEVE_LAUNCH_TOKEN';

/** Within one boot, no two processes share both. */
export interface Identity {
  readonly pid: number;
  /** In clock ticks since the boot. */
  readonly startTime: number;
}

export interface ProcessFacts extends Identity {
  readonly command: string;
  readonly group: number;
  readonly session: number;
  readonly alive: boolean;
}

export function liveProcesses(): ProcessFacts[] {
  return readdirSync('/proc')
    .filter((name) => /^\d+$/.test(name))
    .flatMap((name) => factsOf(Number(name)) ?? [])
    .filter(({ alive }) => alive);
}

export function factsOf(pid: number): ProcessFacts | undefined {
  const stat = readOf(pid, 'stat');
  if (!stat) return undefined;
  // The command may hold spaces and parentheses. Fields are numbered as in proc(5).
  const close = stat.lastIndexOf(')');
  const fields = stat.slice(close + 2).split(' ');
  const field = (number: number): number => Number(fields[number - 3]);
  return {
    pid,
    command: stat.slice(stat.indexOf('(') + 1, close),
    group: field(5),
    session: field(6),
    startTime: field(22),
    // A process reads as a zombie once its first thread ends, while its other threads still hold its sockets.
    alive: !['Z', 'X'].includes(fields[0] ?? '') || field(20) > 1,
  };
}

export function isAlive({ pid, startTime }: Identity): boolean {
  const facts = factsOf(pid);
  return facts !== undefined && facts.alive && facts.startTime === startTime;
}

export function tokenOf(pid: number): string | undefined {
  const prefix = `${TOKEN_VARIABLE}=`;
  const variables = readOf(pid, 'environ')?.split('\0');
  return variables?.find((variable) => variable.startsWith(prefix))?.slice(prefix.length);
}

/** The inodes of a process's sockets. They are hidden where it runs as another user or has capabilities. */
export function socketsOf(pid: number): string[] | 'hidden' {
  const sockets: string[] = [];
  try {
    for (const descriptor of readdirSync(`/proc/${pid}/fd`)) {
      const inode = /^socket:\[(\d+)\]$/.exec(targetOf(`/proc/${pid}/fd/${descriptor}`))?.[1];
      if (inode) sockets.push(inode);
    }
  } catch (error) {
    if (codeOf(error) === 'EACCES') return 'hidden';
  }
  return sockets;
}

export function bootId(): string {
  return readFileSync('/proc/sys/kernel/random/boot_id', 'latin1').trim();
}

function targetOf(link: string): string {
  try {
    return readlinkSync(link);
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return '';
    throw error;
  }
}

function readOf(pid: number, file: string): string | undefined {
  try {
    return readFileSync(`/proc/${pid}/${file}`, 'latin1');
  } catch (error) {
    // Any other error, such as a lack of descriptors, must not pass for a process that is gone.
    if (['ENOENT', 'ESRCH', 'EACCES', 'EPERM'].includes(codeOf(error) ?? '')) return undefined;
    throw error;
  }
}
