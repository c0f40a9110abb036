import { once } from 'node:events';
import { chmodSync, closeSync, fstatSync, mkdirSync, openSync, rmSync } from 'node:fs';
import { connect, createServer, type Socket } from 'node:net';
import { codeOf, messageOf, Refusal } from '../../shared/errors.ts';
import type { Folders } from './base-folder.ts';
import { waitFor } from './wait.ts';

/** What the holder of a base folder says of itself, as `PID ROLE`. */
export type Role = 'launched' | 'orphaned' | 'alone';

export interface Claimant {
  role(): Role;
  /** Another controller wants the folder, and this one is orphaned. */
  leave(): void;
  /** The holder is orphaned. Rejects if this one had better not take its place. */
  beforeTakeOver(pid: string): Promise<void>;
}

export class InUse extends Refusal {
  constructor(
    base: string,
    readonly holder: Holder,
  ) {
    super(
      `The base folder ${base} is in use by another controller${holder.pid && ` (process ${holder.pid})`}. ` +
        'Give this one its own with -Djboss.domain.base.dir=FOLDER.',
    );
  }
}

interface Holder {
  /** Empty where it did not answer. */
  readonly pid: string;
  readonly role?: string;
}

const LEAVE = 'leave';
const ANSWER_TIME = 2000;
const LEAVING_TIME = 60_000;

/**
 * Takes the base folder for this process, by listening on a socket in it. The kernel ends that with
 * the process, so a crash leaves no lock to clear by hand. It returns the way to let go sooner.
 */
export async function claim({ base, data }: Folders, claimant?: Claimant): Promise<() => void> {
  try {
    mkdirSync(data, { recursive: true });
    const folder = openSync(data, 'r');
    // A socket's path may have 107 bytes at most. This one is short wherever the folder is.
    const socket = `/proc/self/fd/${folder}/controller.lock`;
    const attempt = (): Promise<Holder | (() => void)> => alone(folder, () => take(socket, claimant));
    let outcome = await attempt();
    if ('pid' in outcome && outcome.role === 'orphaned' && claimant) {
      await claimant.beforeTakeOver(outcome.pid);
      await askToLeave(socket);
      outcome = await attempt();
    }
    if (!('pid' in outcome)) return outcome;
    closeSync(folder);
    throw new InUse(base, outcome);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    if (codeOf(error) === 'EADDRINUSE') throw new InUse(base, { pid: '' });
    throw new Refusal(
      `The base folder ${base} cannot be used: ${messageOf(error)}. Choose another with -Djboss.domain.base.dir=FOLDER.`,
    );
  }
}

async function take(socket: string, claimant: Claimant | undefined): Promise<Holder | (() => void)> {
  const holder = await holderOf(socket);
  if (holder) return holder;
  const server = createServer((asker) => answer(asker, claimant));
  await once(server.listen(socket).unref(), 'listening');
  chmodSync(socket, 0o600);
  return () => void server.close();
}

/** Two that both find a dead socket would each remove the other's. A name outside the file system keeps them apart. */
async function alone<T>(folder: number, work: () => Promise<T>): Promise<T> {
  const { dev, ino } = fstatSync(folder);
  const turn = createServer((asker) => asker.destroy()).on('error', () => undefined);
  // Any user could hold such a name, so the wait has an end.
  await waitFor(() => turn.listening || turn.listen(`\0reeve-${dev}-${ino}`).listening, 2 * ANSWER_TIME);
  try {
    return await work();
  } finally {
    turn.close();
  }
}

/** The connection stays open, so that one who asks this process to leave sees it exit. */
function answer(asker: Socket, claimant: Claimant | undefined): void {
  asker.unref().on('error', () => undefined);
  asker.write(`${process.pid} ${claimant?.role() ?? 'alone'}`);
  asker.on(
    'data',
    (word) => word.toString() === LEAVE && claimant?.role() === 'orphaned' && claimant.leave(),
  );
}

/** A socket that nobody listens on is removed. */
function holderOf(socket: string): Promise<Holder | undefined> {
  const asker = connect(socket).setTimeout(ANSWER_TIME);
  return new Promise<Holder | undefined>((settle) => {
    asker.once('data', (words) => {
      const [pid = '', role] = words.toString().split(' ');
      settle({ pid, role });
    });
    asker.once('timeout', () => settle({ pid: '' }));
    asker.once('end', () => settle({ pid: '' }));
    asker.on('error', (error) => {
      if (codeOf(error) === 'ECONNREFUSED') rmSync(socket, { force: true });
      // A reset comes from a holder that is just exiting.
      settle(codeOf(error) === 'ECONNRESET' ? holderOf(socket) : undefined);
    });
  }).finally(() => asker.destroy());
}

function askToLeave(socket: string): Promise<void> {
  const asker = connect(socket).setTimeout(LEAVING_TIME, () => asker.destroy());
  asker
    .on('error', () => undefined)
    .resume()
    .write(LEAVE);
  return new Promise((resolve) => asker.once('close', () => resolve()));
}
