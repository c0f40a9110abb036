import { messageOf } from '../shared/errors.ts';
import type { ServerSpec } from '../shared/spec/server-spec.ts';
import type { StartMode } from '../shared/spec/server-status.ts';
import { Interrupted, type Server } from './servers/runtime.ts';

interface Launch {
  /** True until the runtime has the server. */
  fetching: boolean;
  mode: StartMode | undefined;
  done?: Promise<void>;
}

export interface LaunchesOptions {
  /** A server's committed spec, once its content is there. */
  readonly provided: (name: string) => Promise<ServerSpec>;
  /** A server has begun to run, perhaps on a spec that has been overtaken meanwhile. */
  readonly onStarted: () => void;
  readonly onFault: (name: string) => void;
}

/** The starts that are under way, from the fetching of content until the server is ready. */
export class Launches {
  /** Servers that should run but never got as far as a process, with the reason. */
  readonly faults = new Map<string, string>();
  readonly #launches = new Map<string, Launch>();

  constructor(private readonly options: LaunchesOptions) {}

  of(name: string): Launch | undefined {
    return this.#launches.get(name);
  }

  begin(name: string, server: Server, mode: StartMode | undefined): Promise<void> {
    const { provided, onStarted, onFault } = this.options;
    this.callOff(name);
    const launch: Launch = { fetching: true, mode };
    const isWanted = (): boolean => this.#launches.get(name) === launch;
    const run = async (): Promise<void> => {
      const spec = await provided(name).catch((error: unknown) => {
        if (isWanted() && ['stopped', 'stopping'].includes(server.status().state)) {
          this.faults.set(name, messageOf(error));
          onFault(name);
        }
        throw error;
      });
      if (!isWanted()) throw new Interrupted();
      launch.fetching = false;
      await server.start(spec, launch.mode);
    };
    this.#launches.set(name, launch);
    launch.done = run().finally(() => {
      if (isWanted()) this.#launches.delete(name);
      if (!launch.fetching) onStarted();
    });
    return launch.done;
  }

  /** A start that has no process yet gets none. */
  callOff(name: string): void {
    this.#launches.delete(name);
    this.faults.delete(name);
  }
}
