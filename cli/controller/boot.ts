import { join } from 'node:path';
import { serveHosts } from '../../domain-controller/hosts/service.ts';
import { serveCopies } from '../../host-controller/backup/copies-service.ts';
import { dialMaster } from '../../host-controller/dial.ts';
import { MasterLink } from '../../host-controller/master-link.ts';
import { SYSTEM_CLOCK } from '../../shared/clock.ts';
import { pulseOf } from '../../shared/link/pulse.ts';
import type { Audit } from '../../shared/security/audit.ts';
import { endpointText } from '../../shared/security/endpoint.ts';
import { Attachment, standaloneStore } from '../standalone/attachment.ts';
import { isStandalone } from '../standalone/flags.ts';
import { startAuditing } from './auditing.ts';
import { openBackup } from './backup.ts';
import { startCleanUp } from './clean-up.ts';
import { Control, type Ending, type Running } from './control.ts';
import { listen } from './listen.ts';
import { masterTargets } from './master-targets.ts';
import { startMonitoring } from './monitoring.ts';
import { openParts, type Parts } from './parts.ts';
import { pagesOf, publishingOf, startRegistrar } from './publishing.ts';
import { warnOfMissingGroups } from './review.ts';
import { readHostFile, type Setup } from './setup.ts';
import type { MasterSettings } from '../../shared/spec/controller-settings.ts';
import type { Legacy, Station } from './station.ts';
import { unusedFlags } from './unused-flags.ts';
import { waitFor } from './wait.ts';

/** A little more than a slave ever waits between two attempts. */
const LONGEST_REJOIN = 6000;

export interface Controller {
  readonly isMaster: boolean;
  /** Resolves when an operator has asked for a reload or a shutdown. */
  readonly ending: Promise<Ending>;
  /** Ends management first, so that no rollout mistakes a server that is being stopped for one to skip. */
  stop(keepServers: boolean, drainTime?: number): Promise<Legacy>;
  kill(): Promise<void>;
}

/** Wires a host controller to a domain controller: the real one on a master, one for its own port on a slave. */
export async function boot(setup: Setup, station: Station): Promise<Controller> {
  const { flags, folders, adminOnly } = setup;
  const { content, log } = station;
  const { arePagesOpen, consul } = publishingOf(setup.machine);
  const { file, settings } = await readHostFile(setup, log);
  const controller = { hostName: settings.name, master: !settings.master, adminOnly };
  const control = new Control(station.uuid, setup, (): Running => running);

  let open = (): void => undefined;
  const ready = new Promise<void>((resolve) => (open = resolve));
  const extend = isStandalone(flags) ? standaloneStore(setup, station) : undefined;
  // Nothing is noted before the ports open.
  const early: Audit = { note: (incident) => audit.note(incident) };
  const parts = await openParts(setup, station, { file, controller, control, ready, extend, audit: early });
  const standalone = isStandalone(flags)
    ? new Attachment(setup, station, parts, { file, settings })
    : undefined;
  const { host, domain, domainFile } = parts;
  const files = { host: file, domain: domainFile };
  for (const warning of unusedFlags(flags, settings, files)) log.warn(warning);
  if (domainFile) warnOfMissingGroups(file, domainFile, log);
  const running: Running = {
    files,
    listeners: settings.listeners,
    needsReload: () => standalone?.needsReload ?? host.needsReload,
    isStarting: () => standalone?.isStarting ?? false,
    isIdle: (keepServers) => domain.isIdle && host.isIdle(keepServers),
    isAnswering: () => domain.isAnswering,
    retire() {
      standalone?.retire();
      domain.retire();
      host.retire();
    },
  };
  await host.fleet.adopt();
  const monitoring = await startMonitoring(setup, station, parts, controller);
  const audit = startAuditing(setup, station, parts, controller);
  if (standalone) standalone.scans = audit.wrapScans(standalone.scans);
  const backup = await openBackup(setup, station, parts, settings);
  const cleanUp = startCleanUp(setup, station, parts, file);

  const link =
    settings.master && linkTo(settings.master, setup, station, parts, () => backup?.masterUnreachable());
  let [isOpen, isStopping] = [false, false];
  void ready.then(() => (isOpen = true));
  const pages = pagesOf(setup, parts, {
    controller,
    state: () => (isStopping ? 'stopping' : control.state()),
    isStarted: () => isOpen && !control.isStarting(),
    hasMaster: () => link?.isJoined ?? false,
  });
  const portOptions = {
    management: audit.wrap(standalone?.management ?? monitoring.management),
    audit,
    tokens: parts.tokens,
    authFolder: join(folders.temp, 'auth'),
    services:
      domainFile && !standalone
        ? [
            serveHosts({ reception: domain, content, authority: parts.authority, audit, log }),
            serveCopies(() => domainFile.textOf(parts.store.current().tree), parts.authority),
          ]
        : [],
    pages: standalone ? pages : [...pages, monitoring.page],
    arePagesOpen,
    allowAnonymous: flags.allowAnonymous,
    allowPlainText: flags.allowPlainText,
    log,
  };
  const ports = await Promise.all(
    settings.listeners.map((listener) => listen({ ...portOptions, listener }, file.origin.source)),
  );
  // Only files that a controller could start from enter the history, so `last` is always a way back.
  await Promise.all([standalone ? undefined : files.host.recordBoot(), files.domain?.recordBoot()]);
  const endpoints = settings.listeners.map(({ address, port }) => endpointText(address, port)).join(' and ');
  const title = standalone
    ? `The controller of ${file.origin.main}`
    : `${controller.master ? 'Master' : 'Slave'} ${settings.name}`;
  log.info(`${title} is up; management is on ${endpoints || 'no port'}.`);

  await parts.connect();
  standalone?.start();
  // A script's next line may need a slave that the reload has cut off.
  const awaited = controller.master && !adminOnly ? station.hosts : [];
  void waitFor(() => awaited.every((name) => domain.hostNames.includes(name)), LONGEST_REJOIN).then(open);
  void link?.run();
  const registrar = consul && startRegistrar(consul, setup, station, parts, settings.name);

  return {
    isMaster: controller.master,
    ending: control.ending,
    kill: () => host.fleet.close('kill'),
    async stop(keepServers, drainTime) {
      isStopping = true;
      running.retire();
      if (keepServers) registrar?.stop();
      // Balancers on other hosts are reached through the link, and those that poll through the ports.
      const timeLeft = keepServers ? undefined : await host.fleet.withdraw(drainTime);
      const hosts = domain.hostNames.filter((name) => name !== settings.name);
      const closed = [parts.close(), link?.close(!keepServers), backup?.close(), cleanUp?.close()];
      await Promise.allSettled([...closed, ...ports.map((port) => port.close())]);
      const servers = keepServers ? host.fleet.release() : [];
      if (!keepServers) await host.fleet.close('stop', timeLeft);
      await Promise.all([monitoring.close(), audit.close(), keepServers || registrar?.leave()]);
      return { servers, hosts };
    },
  };
}

function linkTo(
  master: MasterSettings,
  setup: Setup,
  { log }: Station,
  { host }: Parts,
  onUnreachable: () => void,
): MasterLink {
  return new MasterLink({
    dials: masterTargets(master, setup, log).map((target) => (timeout) => dialMaster({ ...target, timeout })),
    pulse: pulseOf(setup.machine.properties),
    host,
    onUnreachable,
    clock: SYSTEM_CLOCK,
    random: Math.random,
    log,
  });
}
