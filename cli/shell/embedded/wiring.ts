import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { DomainController } from '../../../domain-controller/domain-controller.ts';
import { FileStore } from '../../../domain-controller/store/file-store.ts';
import { openReplicaStore } from '../../../domain-controller/store/replica-store.ts';
import { HostController } from '../../../host-controller/host-controller.ts';
import { processRuntime } from '../../../host-controller/process/runtime.ts';
import { HOST } from '../../../shared/definitions/host.ts';
import { Refusal } from '../../../shared/errors.ts';
import type { MasterEnd } from '../../../shared/link/commands.ts';
import type { Management } from '../../../shared/management/management.ts';
import { hostNameOf } from '../../../shared/spec/host-name.ts';
import type { Machine } from '../../../shared/spec/machine.ts';
import { ConfigurationFile } from '../../../shared/storage/configuration-file.ts';
import { ContentRepository } from '../../../shared/storage/content.ts';
import { field } from '../../../shared/values/value.ts';
import { findConfiguration, type Folders } from '../../controller/base-folder.ts';

export interface Files {
  readonly domainConfig: string;
  readonly hostConfig: string;
}

export interface Wired {
  readonly management: Management;
  readonly close: () => Promise<void>;
}

/**
 * An admin-only controller that opens no port, dials no master and adopts no server. So it needs none
 * of the host's addresses and realms, and can open a file whose security would stop a real start.
 */
export async function wire(files: Files, given: Machine, folders: Folders, log: Logger): Promise<Wired> {
  const file = await ConfigurationFile.read(
    findConfiguration(folders, files.hostConfig, '--host-config'),
    HOST,
  );
  const master = field(file.tree.attributes['domain-controller'] ?? null, 'remote') === null;
  const machine = master ? given : withMasterAddress(given);
  const hostName = hostNameOf(file.tree, machine);
  const controller = { hostName, master, adminOnly: true };

  const content = new ContentRepository(folders.content);
  const runtime = processRuntime({
    dataFolder: folders.data,
    contentPath: (hash) => content.path(hash),
    environment: machine.environment,
    log,
  });
  const host = new HostController({ machine, controller, file, content, runtime, log });
  const store = controller.master
    ? await FileStore.open({
        domainFile: findConfiguration(folders, files.domainConfig, '--domain-config'),
        journalFile: join(folders.data, 'journal.jsonl'),
        content,
        now: Date.now,
        log,
      })
    : await openReplicaStore(join(folders.data, 'host-journal.jsonl'), () => host.domain, Date.now);
  const domain = new DomainController({ store, machine, controller, content, newId: randomUUID, log });

  const ownEnd: MasterEnd = {
    report: (failure) => domain.report(hostName, failure),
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
  log.info(`The embedded host controller ${hostName} is editing ${folders.config}.`);
  return { management: domain.management, close: () => store.close() };
}

/** A slave's file is saved only if it leads to a master, whose address is usually left to a flag of the real start. */
function withMasterAddress(machine: Machine): Machine {
  const standIns = ['master', 'primary'].map(
    (word) => [`jboss.domain.${word}.address`, '127.0.0.1'] as const,
  );
  return { ...machine, properties: new Map([...standIns, ...machine.properties]) };
}
