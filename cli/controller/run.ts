import { readMachine } from '../../shared/spec/read-machine.ts';
import { claim, copyTemplates, foldersOf } from './base-folder.ts';
import { boot } from './boot.ts';
import type { Ending } from './control.ts';
import type { Flags } from './flags.ts';
import { openLog } from './log.ts';
import type { Setup } from './setup.ts';
import { handOver, openStation } from './station.ts';

/** Runs a controller, and a new one after each reload, until it is told to stop and its servers have stopped. */
export async function runController(flags: Flags): Promise<void> {
  const machine = readMachine(flags.properties);
  const folders = foldersOf(machine);
  await claim(folders);
  copyTemplates(folders);
  const log = openLog(folders.log);
  for (const flag of flags.idle)
    log.warn(`${flag} has no effect: Reeve has no process controller, and no JVM of its own.`);
  process.on('unhandledRejection', (error) =>
    log.error({ err: error }, 'A task has failed through a fault in Reeve.'),
  );

  const signals = new StopSignals();
  // A host file need not open a port, and signal listeners alone keep no process alive.
  setInterval(() => undefined, 2 ** 31 - 1);
  let station = await openStation(folders, machine, log);
  let setup: Setup | undefined = { flags, machine, folders, adminOnly: flags.adminOnly };
  while (setup) {
    const controller = await boot(setup, station);
    signals.onSecond = () => void controller.kill();
    const ending: Ending = await Promise.race([signals.first(), controller.ending]);
    log.info(announcement(ending));
    station = handOver(station, await controller.stop(ending.keepServers));
    // Servers that were left running need one more controller, to stop them.
    setup = signals.count > 0 && !ending.keepServers ? undefined : ending.next;
  }
  log.info('Stopped.');
}

function announcement({ keepServers, next }: Ending): string {
  if (!next) return 'Stopping the servers. Press Ctrl-C again to kill them.';
  return keepServers ? 'Reloading. The servers go on running.' : 'Stopping the servers, and reloading.';
}

/** The requests to stop that the process has had. */
class StopSignals {
  count = 0;
  onSecond = (): void => undefined;
  #onFirst = (): void => undefined;

  constructor() {
    const receive = (): void => (++this.count === 1 ? this.#onFirst() : this.onSecond());
    process.on('SIGINT', receive).on('SIGTERM', receive);
    // Node undoes what nohup does. Output that is not a terminal shows that the controller is meant to stay.
    process.on('SIGHUP', process.stdout.isTTY ? receive : (): void => undefined);
  }

  /** A new promise for each controller, since one that never settled would keep them all in memory. */
  first(): Promise<Ending> {
    return new Promise((resolve) => {
      this.#onFirst = () => resolve({ keepServers: false });
      if (this.count > 0) this.#onFirst();
    });
  }
}
