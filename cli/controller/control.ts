import { pino } from 'pino';
import { OperationError } from '../../shared/model/operation.ts';
import type { HostState, Shutdown } from '../../shared/model/scope.ts';
import type { StandaloneControl, StandaloneReload } from '../../shared/operations/standalone/lifecycle.ts';
import type { Listener } from '../../shared/spec/controller-settings.ts';
import type { ConfigurationFile } from '../../shared/storage/configuration-file.ts';
import { planCourse } from './course.ts';
import { ownLauncher } from './launcher.ts';
import { checkListeners } from './listen.ts';
import { publishingOf } from './publishing.ts';
import { flaggedSetup, readDomainFile, readHostFile, type Setup, setupAfter } from './setup.ts';
import { rehearseUpgrade } from './upgrade.ts';
import { waitFor } from './wait.ts';

/** Less than a master waits for a host's reply, so that a caller who is refused is not overtaken by events. */
const LONGEST_WAIT = 240_000;
const LONGEST_WAIT_FOR_ANSWERS = 2000;
const FLUSH_TIME = 100;

/** How a controller is to end. */
export interface Ending {
  readonly keepServers: boolean;
  readonly drainTime?: number;
  /** Absent where the process ends with it. */
  readonly next?: Setup;
  /** Whether `next` is for a new process, which the launcher starts. */
  readonly newProcess?: boolean;
}

/** What a reload or a shutdown needs of the controller that it ends. */
export interface Running {
  readonly files: { readonly host: ConfigurationFile; readonly domain?: ConfigurationFile };
  readonly listeners: readonly Listener[];
  needsReload(): boolean;
  /** Whether a standalone server's first scans are under way. */
  isStarting?(): boolean;
  /** Whether it could end now without cutting a change short. */
  isIdle(keepServers: boolean): boolean;
  isAnswering(): boolean;
  /** From now on it begins no change. */
  retire(): void;
}

/** Decides when and how one controller ends, on an operator's word. */
export class Control implements StandaloneControl {
  /** Resolves once the operator has been answered. */
  readonly ending: Promise<Ending>;
  #end: (ending: Ending) => void = () => undefined;
  #isEnding = false;

  constructor(
    readonly uuid: string,
    private readonly setup: Setup,
    private readonly running: () => Running,
  ) {
    this.ending = new Promise((resolve) => (this.#end = resolve));
  }

  state(): HostState {
    if (this.#isEnding) return 'stopping';
    return this.running().needsReload() ? 'reload-required' : 'running';
  }

  isStarting(): boolean {
    return this.running().isStarting?.() ?? false;
  }

  async reload(reload: StandaloneReload): Promise<void> {
    const next = await this.#rehearse(reload);
    await this.#endWhenIdle({ keepServers: !reload.restartServers, next });
  }

  async shutdown({ restart, keepServers, drainTime }: Shutdown): Promise<void> {
    if (!restart) return this.#endWhenIdle({ keepServers, drainTime });
    const newProcess = ownLauncher()?.isAlive() === true;
    if (keepServers && !newProcess) {
      throw new OperationError(
        'This controller has no launcher to start it again. Run domain.sh on its host, which takes over ' +
          'from a controller that has lost its launcher, and leaves the servers running.',
      );
    }
    if (newProcess) await rehearseUpgrade();
    // Servers that go on running must find the configuration that they run on.
    const files = { keepChanges: keepServers };
    const { adminOnly } = keepServers ? this.setup : this.setup.flags;
    const next = await this.#rehearse({
      adminOnly,
      restartServers: !keepServers,
      domain: files,
      host: files,
    });
    await this.#endWhenIdle({ keepServers, drainTime, next, newProcess });
  }

  /** Reads all that the next controller will, so that a fault is found while this one can still say so. */
  async #rehearse(reload: StandaloneReload): Promise<Setup> {
    const { files, listeners } = this.running();
    const { machine } = flaggedSetup(this.setup.flags);
    const next = setupAfter({ ...this.setup, machine }, files, reload);
    publishingOf(machine);
    const silent = pino({ enabled: false });
    const { file, settings } = await readHostFile(next, silent);
    if (!settings.master) await readDomainFile(next, silent);
    await checkListeners(settings.listeners, listeners, file.origin.source);
    // A slave has no domain file to put on record, so it can reload on a full disk.
    return settings.master ? { ...next, domain: undefined } : next;
  }

  async #endWhenIdle(ending: Ending): Promise<void> {
    const running = this.running();
    await waitFor(() => this.#isEnding || running.isIdle(ending.keepServers), LONGEST_WAIT);
    if (this.#isEnding) throw new OperationError('The controller is already reloading or shutting down.');
    if (!running.isIdle(ending.keepServers)) {
      throw new OperationError(
        'A change is still being rolled out, so the controller goes on. Try again after it.',
      );
    }
    // What the caller is told must hold even if the controller crashes next.
    if (ending.next) planCourse(ending.next);
    else if (!ending.keepServers) ownLauncher()?.expectStop();
    this.#isEnding = true;
    running.retire();
    void answersSent(running).then(() => this.#end(ending));
  }
}

async function answersSent(running: Running): Promise<void> {
  await waitFor(() => !running.isAnswering(), LONGEST_WAIT_FOR_ANSWERS);
  // An answer takes several turns of the event loop to reach its socket.
  await waitFor(() => false, FLUSH_TIME);
}
