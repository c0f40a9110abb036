import { type Logger, pino } from 'pino';
import { Refusal } from '../../shared/errors.ts';
import { productVersion } from '../../shared/installation.ts';
import { reword } from '../../shared/standalone/names.ts';
import { isStandalone } from '../standalone/flags.ts';
import { copyTemplates } from './base-folder.ts';
import { boot } from './boot.ts';
import type { Ending } from './control.ts';
import { planCourse, planPromotion, reachCourse, resumeCourse } from './course.ts';
import type { Flags } from './flags.ts';
import { EXIT, type Launcher, ownLauncher } from './launcher.ts';
import { claim, InUse, type Role } from './lock.ts';
import { openLog } from './log.ts';
import { flaggedSetup, readDomainFile, readHostFile, type Setup } from './setup.ts';
import { Signals } from './signals.ts';
import { handOver, openStation, type Station } from './station.ts';
import { holdInstallation } from './upgrade.ts';

/** What one process knows of its own life. */
interface Life {
  readonly launcher: Launcher | undefined;
  readonly signals: Signals;
  /** Whether servers depend on it. From then on a failure is a crash, which the launcher makes good. */
  isInCharge: boolean;
  log?: Logger;
}

/** Runs the process from start to end, and gives its exit code. Rejects where a first start is refused. */
export async function runController(flags: Flags): Promise<number> {
  const launcher = ownLauncher();
  const signals = new Signals(launcher?.stops ?? 0);
  const life: Life = { launcher, signals, isInCharge: launcher?.after !== undefined };
  process.on('uncaughtException', (error) => process.exit(report(error, life)));
  // A host file need not open a port, and signal listeners alone keep no process alive.
  setInterval(() => undefined, 2 ** 31 - 1);
  try {
    return await live(flags, life);
  } catch (error) {
    if (!life.isInCharge) throw error;
    return report(error, life);
  }
}

async function live(flags: Flags, life: Life): Promise<number> {
  const flagged = flaggedSetup(flags, { withStages: life.launcher?.after !== 'stop' });
  const { machine, folders } = flagged;
  const predecessor = await takeBaseFolder(flagged, life);
  copyTemplates(folders);
  const log = (life.log = openLog(folders.log, isStandalone(flags) ? reword : undefined));
  for (const flag of flags.idle)
    log.warn(`${flag} has no effect: Reeve has no process controller, and no JVM of its own.`);
  process.on('unhandledRejection', (error) =>
    log.error({ err: error }, 'A task has failed through a fault in Reeve.'),
  );

  const station = await openStation(folders, machine, log);
  const after = life.launcher?.after;
  if (after === 'stop') return stopServers(station, life.signals);
  if (predecessor) log.warn(`Taking over from process ${predecessor}, which had lost its launcher.`);
  else if (after === 'crash') log.warn('Carrying on from a controller that crashed.');
  else if (after === 'restart') log.info(`Carrying on as Reeve ${productVersion()}.`);

  const setup = life.isInCharge ? resumeCourse(flagged) : flagged;
  // A course that is resumed is on record already, and the disk may be full.
  if (setup === flagged) planCourse(setup);
  return serve(setup, station, life);
}

/** Gives the pid of the orphaned controller that had to leave, if there was one. */
async function takeBaseFolder(setup: Setup, life: Life): Promise<string | undefined> {
  const { launcher, signals } = life;
  let predecessor: string | undefined;
  await claim(setup.folders, {
    role: (): Role => (launcher ? (launcher.isAlive() ? 'launched' : 'orphaned') : 'alone'),
    leave: () => signals.leave(),
    async beforeTakeOver(pid) {
      const [next, silent] = [resumeCourse(setup), pino({ enabled: false })];
      if (!(await readHostFile(next, silent)).settings.master) await readDomainFile(next, silent);
      predecessor = pid;
      life.isInCharge = true;
    },
  });
  return predecessor;
}

/** Runs a controller, and a new one after each reload, until the process is to end. */
async function serve(first: Setup, firstStation: Station, life: Life): Promise<number> {
  const { launcher, signals } = life;
  const { log } = firstStation;
  for (let [setup, station] = [first, firstStation]; ;) {
    const controller = await boot(setup, station);
    life.isInCharge = true;
    reachCourse(setup);
    if (!controller.isMaster) planPromotion(setup);
    holdInstallation();
    signals.onSecondStop = () => void controller.kill();
    const ending: Ending = await Promise.race([signals.first(), controller.ending]);
    if (!ending.keepServers && !ending.next) launcher?.expectStop();
    log.info(announcement(ending));
    const stopped = controller.stop(ending.keepServers, ending.drainTime);
    if (signals.stops > 1) void controller.kill();
    station = handOver(station, await stopped);

    // A launcher that has gone meanwhile would start nothing.
    const isRestart = ending.newProcess === true && launcher?.isAlive() === true;
    if (ending.next && !isRestart && !signals.ending) {
      setup = ending.next;
      continue;
    }
    await station.runtime.settle(ending.keepServers);
    if (ending.keepServers && signals.stops > 0) return stopServers(station, signals);
    if (isRestart && !signals.ending) return EXIT.restart;
    if (!ending.keepServers) log.info('Stopped.');
    return EXIT.stopped;
  }
}

/** This needs no configuration and no port, so it works where a controller cannot start. */
async function stopServers({ runtime, log }: Station, signals: Signals): Promise<number> {
  log.info(announcement({ keepServers: false }));
  const servers = (await runtime.adopt()).map((name) => runtime.server(name));
  signals.onSecondStop = () => servers.forEach((server) => void server.kill());
  await Promise.all(servers.map((server) => (signals.stops > 1 ? server.kill() : server.stop())));
  await runtime.settle(false);
  log.info('Stopped.');
  return EXIT.stopped;
}

function announcement({ keepServers, next, newProcess }: Ending): string {
  const doing = newProcess ? 'Restarting' : 'Reloading';
  if (keepServers) return `${next ? doing : 'Exiting'}. The servers go on running.`;
  if (next) return `Stopping the servers, and ${doing.toLowerCase()}.`;
  return 'Stopping the servers. Press Ctrl-C again to kill them.';
}

/** Says what has ended the process, and gives its exit code. */
function report(error: unknown, { log, isInCharge }: Life): number {
  if (!log) console.error(error instanceof Refusal ? error.message : error);
  else if (error instanceof Refusal) log.error(error.message);
  else log.fatal({ err: error }, 'The controller cannot go on.');
  if (error instanceof InUse && error.holder.role === 'launched') return EXIT.replaced;
  return isInCharge ? EXIT.crashed : 1;
}
