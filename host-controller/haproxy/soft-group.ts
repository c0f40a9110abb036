import { setTimeout as sleep } from 'node:timers/promises';
import { ProcessGroup } from '../process/system/group.ts';
import { type Identity, isAlive } from '../process/system/processes.ts';
import type { MasterSocket } from './master-socket.ts';

const INTERVAL = 200;

/** HAProxy drops its requests at SIGTERM. At SIGUSR1 it stops listening and finishes them. */
export class SoftGroup extends ProcessGroup {
  #isStopping = false;

  constructor(
    leader: Identity,
    token: string,
    private readonly socket: MasterSocket,
  ) {
    super(leader, token);
  }

  override signal(signal: NodeJS.Signals): void {
    if (signal !== 'SIGTERM' || this.#isStopping) return super.signal(signal);
    this.#isStopping = true;
    super.signal('SIGUSR1');
    void this.#endWhenIdle();
  }

  /** Left alone, it would wait for its idle clients too. The second look lets the last bytes leave. */
  async #endWhenIdle(): Promise<void> {
    for (let idleLooks = 0; idleLooks < 2;) {
      await sleep(INTERVAL);
      const inFlight = await this.socket.inFlight().catch(() => undefined);
      idleLooks = inFlight === 0 ? idleLooks + 1 : 0;
      if (this.#isLeaderGone()) return;
    }
    super.signal('SIGTERM');
  }

  #isLeaderGone(): boolean {
    try {
      return !isAlive(this.leader);
    } catch {
      return false;
    }
  }
}
