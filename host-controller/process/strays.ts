import type { Logger } from 'pino';
import type { LaunchRecord } from './record.ts';
import type { ProcessGroup } from './system/group.ts';

/** Processes of an earlier controller that cannot be taken over. */
export interface Stray {
  readonly group: ProcessGroup;
  /** These are absent where only its token shows that it is this host's. */
  readonly server?: string;
  readonly launch?: LaunchRecord;
  readonly stopTimeout?: number;
}

const USUAL_STOP_TIMEOUT = 10_000;

/** Ends strays while the controller gets on with its start. Nothing may be spawned until they are gone. */
export class Strays {
  private readonly ending = new Map<Stray, Promise<void>>();

  constructor(private readonly log: Logger) {}

  end(stray: Stray): Promise<void> {
    const { group, server, stopTimeout = USUAL_STOP_TIMEOUT } = stray;
    const pids = group.members().map(({ pid }) => pid);
    const source = server ?? 'a server that cannot be taken over';
    this.log.warn(`Stopping what is left over from ${source}: pid ${pids.join(', ')}.`);
    const ended = group.end(stopTimeout).then(() => void this.ending.delete(stray));
    this.ending.set(stray, ended);
    return ended;
  }

  async gone(): Promise<void> {
    await Promise.all(this.ending.values());
  }

  /** Waits for those that are, or may be, this server's. */
  async halt(name: string, how: 'stop' | 'kill'): Promise<void> {
    const own = [...this.ending].filter(([{ server = name }]) => server === name);
    if (how === 'kill') for (const [{ group }] of own) group.signal('SIGKILL');
    await Promise.all(own.map(([, ended]) => ended));
  }

  /** They stay on record until they are gone, since a process may have dropped its token. */
  launchesOf(name: string): LaunchRecord[] {
    return [...this.ending.keys()].flatMap(({ server, launch }) =>
      server === name && launch ? { ...launch, retiring: true } : [],
    );
  }
}
