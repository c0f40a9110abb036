import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { DomainController } from '../../domain-controller/domain-controller.ts';
import { serveHosts } from '../../domain-controller/hosts/service.ts';
import { HostController } from '../../host-controller/host-controller.ts';
import { keepRegistered } from '../../host-controller/master-link.ts';
import { endpointText } from '../../shared/security/endpoint.ts';
import { Control, type Ending, type Running } from './control.ts';
import { listen } from './listen.ts';
import { joinOwnHost, openStore } from './parts.ts';
import { warnOfMissingGroups } from './review.ts';
import { readHostFile, type Setup } from './setup.ts';
import type { Legacy, Station } from './station.ts';
import { unusedFlags } from './unused-flags.ts';
import { waitFor } from './wait.ts';

/** A little more than a slave ever waits between two attempts. */
const LONGEST_REJOIN = 6000;

export interface Controller {
  /** Resolves when an operator has asked for a reload or a shutdown. */
  readonly ending: Promise<Ending>;
  /** Ends management first, so that no rollout mistakes a server that is being stopped for one to skip. */
  stop(keepServers: boolean): Promise<Legacy>;
  kill(): Promise<void>;
}

/** Wires a host controller to a domain controller: the real one on a master, one for its own port on a slave. */
export async function boot(setup: Setup, station: Station): Promise<Controller> {
  const { flags, machine, folders, adminOnly } = setup;
  const { content, runtime, log } = station;
  const { file, settings } = await readHostFile(setup, log);
  const controller = { hostName: settings.name, master: !settings.master, adminOnly };
  const control = new Control(station.uuid, setup, (): Running => running);

  const host = new HostController({ machine, controller, control, file, content, runtime, log });
  const { store, domainFile } = await openStore(setup, station, host, controller.master);
  const files = { host: file, domain: domainFile };
  for (const warning of unusedFlags(flags, settings, files)) log.warn(warning);
  if (domainFile) warnOfMissingGroups(file, domainFile, log);
  let open = (): void => undefined;
  const domain = new DomainController({
    ready: new Promise((resolve) => (open = resolve)),
    store,
    machine,
    controller,
    control,
    file: files.domain,
    content,
    newId: randomUUID,
    log,
  });
  const running: Running = {
    files,
    listeners: settings.listeners,
    needsReload: () => host.needsReload,
    isIdle: (keepServers) => domain.isIdle && host.isIdle(keepServers),
    isAnswering: () => domain.isAnswering,
    retire() {
      domain.retire();
      host.retire();
    },
  };
  await host.fleet.adopt();

  const portOptions = {
    management: domain.management,
    authFolder: join(folders.temp, 'auth'),
    services: controller.master ? [serveHosts(domain, content, log)] : [],
    allowAnonymous: flags.allowAnonymous,
    log,
  };
  const ports = await Promise.all(
    settings.listeners.map((listener) => listen({ ...portOptions, listener }, file.origin.source)),
  );
  // Only files that a controller could start from enter the history, so `last` is always a way back.
  await Promise.all([files.host.recordBoot(), files.domain?.recordBoot()]);
  const endpoints = settings.listeners.map(({ address, port }) => endpointText(address, port)).join(' and ');
  log.info(
    `${controller.master ? 'Master' : 'Slave'} ${settings.name} is up; management is on ${endpoints || 'no port'}.`,
  );

  await joinOwnHost(domain, host, controller, station);
  // A script's next line may need a slave that the reload has cut off.
  const awaited = controller.master && !adminOnly ? station.hosts : [];
  void waitFor(() => awaited.every((name) => domain.hostNames.includes(name)), LONGEST_REJOIN).then(open);
  const stopping = new AbortController();
  if (settings.master) {
    void keepRegistered({
      settings: settings.master,
      allowAnonymous: flags.allowAnonymous,
      host,
      random: Math.random,
      signal: stopping.signal,
      log,
    });
  }

  return {
    ending: control.ending,
    kill: () => host.fleet.close('kill'),
    async stop(keepServers) {
      const hosts = domain.hostNames.filter((name) => name !== settings.name);
      stopping.abort();
      await Promise.allSettled([store.close(), ...ports.map((port) => port.close())]);
      running.retire();
      if (keepServers) return { servers: await host.releaseServers(), hosts };
      await host.fleet.close('stop');
      return { servers: [], hosts };
    },
  };
}
