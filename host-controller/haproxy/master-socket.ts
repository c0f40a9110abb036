import { open } from 'node:fs/promises';
import { connect } from 'node:net';
import { text } from 'node:stream/consumers';
import { parseInFlight, parseProcesses, parseRows, type Processes, type Row } from './reports.ts';

export const MASTER_SOCKET = 'master.sock';
const TIMEOUT = 10_000;

/** The command line of HAProxy's master process, which also reaches each of its workers. */
export class MasterSocket {
  constructor(private readonly folder: string) {}

  /** A socket's path may have only 107 bytes, so the folder is named by a descriptor. */
  async send(command: string): Promise<string> {
    const folder = await open(this.folder, 'r');
    try {
      const socket = connect(`/proc/self/fd/${folder.fd}/${MASTER_SOCKET}`);
      socket.setTimeout(TIMEOUT, () => socket.destroy(new Error(`it did not answer in ${TIMEOUT / 1000} s`)));
      return await text(socket.end(`${command}\n`));
    } finally {
      await folder.close();
    }
  }

  tell(worker: number, command: string): Promise<string> {
    return this.send(`@!${worker} ${command}`);
  }

  async processes(): Promise<Processes> {
    return parseProcesses(await this.send('show proc'));
  }

  async current(): Promise<number> {
    const { current } = await this.processes();
    if (current === undefined) throw new Error('it has no worker');
    return current;
  }

  async markOf(worker: number): Promise<string | undefined> {
    return /^description: (\S+)/im.exec(await this.tell(worker, 'show info'))?.[1];
  }

  /** Until then it still routes requests by what it knew. */
  async hasYielded(worker: number): Promise<boolean> {
    if (/^Stopping: 1/m.test(await this.tell(worker, 'show info'))) return true;
    return !(await this.processes()).workers.includes(worker);
  }

  async allRows(): Promise<(Row & { readonly worker: number })[]> {
    const counters = await this.#counters();
    return counters.flatMap(([worker, answer]) => parseRows(answer).map((row) => ({ ...row, worker })));
  }

  async inFlight(): Promise<number> {
    return (await this.#counters()).reduce((sum, [, answer]) => sum + parseInFlight(answer), 0);
  }

  /** An old worker may end between the two questions. */
  async #counters(): Promise<[worker: number, answer: string][]> {
    const answers: [number, string][] = [];
    for (const worker of (await this.processes()).workers) {
      const answer = await this.tell(worker, 'show stat');
      const isGone = !answer.startsWith('#') && !(await this.processes()).workers.includes(worker);
      if (!isGone) answers.push([worker, answer]);
    }
    return answers;
  }
}
