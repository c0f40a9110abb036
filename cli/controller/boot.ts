import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { DomainController } from '../../domain-controller/domain-controller.ts';
import { serveHosts } from '../../domain-controller/hosts/service.ts';
import { FileStore } from '../../domain-controller/store/file-store.ts';
import { openReplicaStore } from '../../domain-controller/store/replica-store.ts';
import type { Store } from '../../domain-controller/store/store.ts';
import { HostController } from '../../host-controller/host-controller.ts';
import { keepRegistered } from '../../host-controller/master-link.ts';
import { processRuntime } from '../../host-controller/process/runtime.ts';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { HOST } from '../../shared/definitions/host.ts';
import { validateTree } from '../../shared/engine/validate.ts';
import { Refusal } from '../../shared/errors.ts';
import type { MasterEnd } from '../../shared/link/commands.ts';
import { checkHostName } from '../../shared/link/host-name.ts';
import { endpointText } from '../../shared/security/endpoint.ts';
import { hostSettings } from '../../shared/spec/host-settings.ts';
import type { Machine } from '../../shared/spec/machine.ts';
import { ConfigurationFile } from '../../shared/storage/configuration-file.ts';
import { ContentRepository } from '../../shared/storage/content.ts';
import { findConfiguration, type Folders } from './base-folder.ts';
import type { Flags } from './flags.ts';
import { listen } from './listen.ts';
import { review, within } from './review.ts';

export interface Controller {
  /** Ends management first, so that no rollout mistakes a server that is being stopped for one to skip. */
  stop(): Promise<void>;
  kill(): Promise<void>;
}

/** Wires a host controller to a domain controller: the real one on a master, one for its own port on a slave. */
export async function boot(
  flags: Flags,
  machine: Machine,
  folders: Folders,
  log: Logger,
): Promise<Controller> {
  const file = await ConfigurationFile.read(
    findConfiguration(folders, flags.hostConfig ?? 'host.xml', '--host-config'),
    HOST,
  );
  review(file, log);
  const settings = within(file.path, () => hostSettings(file.tree, machine));
  checkHostName(settings.name);
  const controller = { hostName: settings.name, master: !settings.master, adminOnly: flags.adminOnly };

  const content = new ContentRepository(folders.content);
  const contentPath = (hash: string): string => content.path(hash);
  const runtime = processRuntime({
    dataFolder: folders.data,
    contentPath,
    environment: machine.environment,
    log,
  });
  const host = new HostController({ machine, controller, file, content, runtime, log });
  const store = controller.master
    ? await openDomain(flags, folders, content, log)
    : await openReplicaStore(join(folders.data, 'host-journal.jsonl'), () => host.domain, Date.now);
  const domain = new DomainController({ store, machine, controller, content, newId: randomUUID, log });
  await host.fleet.adopt();

  const services = controller.master ? [serveHosts(domain, content, log)] : [];
  const shared = { management: domain.management, authFolder: join(folders.temp, 'auth'), services, log };
  const ports = await Promise.all(
    settings.listeners.map((listener) =>
      listen({ ...shared, listener, allowAnonymous: flags.allowAnonymous }, file.path),
    ),
  );
  const endpoints = settings.listeners.map(({ address, port }) => endpointText(address, port)).join(' and ');
  log.info(
    `${controller.master ? 'Master' : 'Slave'} ${settings.name} is up; management is on ${endpoints || 'no port'}.`,
  );

  const ownEnd: MasterEnd = {
    report: (failure) => domain.report(settings.name, failure),
    fetchContent: (hash) => {
      throw new Refusal(`${content.path(hash)} is missing. Deploy it again with --force.`);
    },
  };
  host.ownPort = ownEnd;
  await domain.admit(
    host.registration(),
    host,
    (welcome) => controller.master && host.welcome(welcome, ownEnd),
  );
  const stopping = new AbortController();
  if (settings.master) {
    void keepRegistered({
      settings: settings.master,
      host,
      random: Math.random,
      signal: stopping.signal,
      log,
    });
  }

  return {
    kill: () => host.fleet.close('kill'),
    async stop() {
      stopping.abort();
      await Promise.allSettled([store.close(), ...ports.map((port) => port.close())]);
      await host.fleet.close('stop');
    },
  };
}

async function openDomain(
  flags: Flags,
  folders: Folders,
  content: ContentRepository,
  log: Logger,
): Promise<Store> {
  const domainFile = findConfiguration(folders, flags.domainConfig ?? 'domain.xml', '--domain-config');
  const journalFile = join(folders.data, 'journal.jsonl');
  const store = await FileStore.open({ domainFile, journalFile, content, now: Date.now, log });
  review(store.file, log);
  within(domainFile, () => validateTree(DOMAIN, store.current().tree));
  return store;
}
