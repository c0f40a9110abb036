import { readMachine } from '../../shared/spec/read-machine.ts';
import { claim, copyTemplates, foldersOf } from './base-folder.ts';
import { boot } from './boot.ts';
import type { Flags } from './flags.ts';
import { openLog } from './log.ts';

/** Runs a controller until it is told to stop, and its servers have stopped. */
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

  const signals = watchSignals();
  const controller = await boot(flags, machine, folders, log);
  // A host file need not open a port, and signal listeners alone keep no process alive.
  setInterval(() => undefined, 2 ** 31 - 1);

  await signals.first;
  log.info('Stopping the servers. Press Ctrl-C again to kill them.');
  void signals.second.then(() => controller.kill());
  await controller.stop();
  log.info('Stopped.');
}

function watchSignals(): Record<'first' | 'second', Promise<void>> {
  const waiting: (() => void)[] = [];
  const next = (): Promise<void> => new Promise((resolve) => waiting.push(resolve));
  const receive = (): void => waiting.shift()?.();
  process.on('SIGINT', receive).on('SIGTERM', receive);
  // Node undoes what nohup does. Output that is not a terminal shows that the controller is meant to stay.
  process.on('SIGHUP', process.stdout.isTTY ? receive : (): void => undefined);
  return { first: next(), second: next() };
}
