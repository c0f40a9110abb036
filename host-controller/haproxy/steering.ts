import { randomInt } from 'node:crypto';
import { join } from 'node:path';
import { Refusal } from '../../shared/errors.ts';
import type { Environment } from '../process/launch/environment.ts';
import { Turns } from '../servers/turns.ts';
import {
  type BalancerSpec,
  CONFIGURATION_FILE,
  currentMark,
  folderOf,
  makeFolder,
  textOf,
  TOPOLOGY_FILE,
  writeIn,
} from './folder.ts';
import { MasterSocket } from './master-socket.ts';
import type { Members } from './members.ts';
import { checkText } from './program.ts';
import { reload } from './reload.ts';
import { parsePools, parseRows } from './reports.ts';
import { stepsFor } from './steps.ts';

/** Ids below this are left to the servers in the file. */
const LOWEST_ID = 1_000_000;

/** All that changes a HAProxy or its file. The calls take turns, so none meets a reload half done. */
export class Steering {
  readonly #turns = new Turns();

  constructor(
    private readonly members: Members,
    private readonly environment: Environment,
    private readonly isRunning: () => boolean,
  ) {}

  check(spec: BalancerSpec): Promise<void> {
    return this.inTurn(spec, async () => {
      await makeFolder(spec);
      await checkText(spec, textOf(spec, this.members, await currentMark(spec)), this.environment);
    });
  }

  /** Writes the file for a start. It is current when this resolves. */
  furnish(spec: BalancerSpec): Promise<void> {
    return this.inTurn(spec, async () => {
      await makeFolder(spec);
      const mark = await currentMark(spec);
      for (let written, text; (text = textOf(spec, this.members, mark)) !== written; written = text)
        await writeIn(spec, CONFIGURATION_FILE, text);
    });
  }

  /** Reloads unless it runs those settings. A certificate that has gone is no reason to. */
  load(spec: BalancerSpec): Promise<void> {
    return this.inTurn(spec, async (socket) => {
      const [running, wanted] = [await socket.markOf(await socket.current()), await currentMark(spec)];
      if (!running?.startsWith(wanted)) await this.#reload(spec, socket);
    });
  }

  /** Has the master run its program anew, as that now is on disk. */
  renew(spec: BalancerSpec): Promise<void> {
    return this.inTurn(spec, (socket) => this.#reload(spec, socket));
  }

  /** Puts the ready servers into rotation, and the others out. */
  align(spec: BalancerSpec, revives: boolean): Promise<void> {
    return this.inTurn(spec, async (socket) => {
      const worker = await socket.current();
      const counters = await socket.tell(worker, 'show stat');
      const steps = stepsFor({
        // Until a reload that is due, the worker's pools are not those of the spec.
        pools: parsePools(counters),
        rows: parseRows(counters),
        members: this.members,
        revives,
        newId: () => randomInt(LOWEST_ID, 2 ** 31),
      });
      for (const { kind, command } of steps) {
        const answer = (await socket.tell(worker, command)).trim();
        // Before 2.6 a server with checks can come only from the file.
        if (kind === 'add' && !answer.includes('New server registered')) return this.#reload(spec, socket);
        if (kind === 'set' && answer !== '') throw new Refusal(`it answered "${answer}" to "${command}"`);
      }
    });
  }

  inTurn<Result>(spec: BalancerSpec, work: (socket: MasterSocket) => Promise<Result>): Promise<Result> {
    return this.#turns.take(async () => {
      await this.members.open(join(folderOf(spec), TOPOLOGY_FILE));
      await this.members.lookUp('new');
      return work(new MasterSocket(folderOf(spec)));
    });
  }

  async #reload(spec: BalancerSpec, socket: MasterSocket): Promise<void> {
    const text = textOf(spec, this.members, await currentMark(spec));
    await checkText(spec, text, this.environment);
    await writeIn(spec, CONFIGURATION_FILE, text);
    await reload(socket, spec.haproxy.rules.startTimeout, this.isRunning);
  }
}
