// What a running controller and an embedded one are both made of.
import { join } from 'node:path';
import type { DomainController } from '../../domain-controller/domain-controller.ts';
import { FileStore } from '../../domain-controller/store/file-store.ts';
import { openReplicaStore } from '../../domain-controller/store/replica-store.ts';
import type { Store } from '../../domain-controller/store/store.ts';
import type { HostController } from '../../host-controller/host-controller.ts';
import { Refusal } from '../../shared/errors.ts';
import type { MasterEnd } from '../../shared/link/commands.ts';
import { readDomainFile, type Setup } from './setup.ts';
import type { Station } from './station.ts';

/** A master's store has the domain file. A slave's reads the domain that its host was sent. */
export async function openStore(
  setup: Setup,
  { content, log }: Station,
  host: HostController,
  master: boolean,
): Promise<{ store: Store; domainFile?: FileStore['file'] }> {
  const journalFile = join(setup.folders.data, master ? 'journal.jsonl' : 'host-journal.jsonl');
  if (!master) return { store: await openReplicaStore(journalFile, () => host.domain, Date.now) };
  const store = await FileStore.open({
    domainFile: () => readDomainFile(setup, log),
    journalFile,
    content,
    now: Date.now,
    log,
  });
  return { store, domainFile: store.file };
}

export async function joinOwnHost(
  domain: DomainController,
  host: HostController,
  { hostName, master }: { readonly hostName: string; readonly master: boolean },
  { content }: Station,
): Promise<void> {
  const ownEnd: MasterEnd = {
    report: (failure) => domain.report(hostName, failure),
    fetchContent: (hash) => {
      throw new Refusal(`${content.path(hash)} is missing. Deploy it again with --force.`);
    },
  };
  host.ownPort = ownEnd;
  await domain.admit(host.registration(), host, (welcome) => master && host.welcome(welcome, ownEnd));
}
