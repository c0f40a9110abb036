// What a running controller and an embedded one are both made of.
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { DomainController } from '../../domain-controller/domain-controller.ts';
import { ROSTER_FORMAT } from '../../domain-controller/hosts/roster.ts';
import type { RevisionLog } from '../../domain-controller/revisions/record.ts';
import { Revisions } from '../../domain-controller/revisions/revisions.ts';
import { FileStore, REVISIONS_KEPT } from '../../domain-controller/store/file-store.ts';
import { openReplicaStore } from '../../domain-controller/store/replica-store.ts';
import type { Store } from '../../domain-controller/store/store.ts';
import { HostController } from '../../host-controller/host-controller.ts';
import { HOST_STATE_FORMAT, HostState } from '../../host-controller/host-state.ts';
import { bootId } from '../../host-controller/process/system/processes.ts';
import { adminServersOn } from '../../host-controller/wildfly/admin/servers.ts';
import { RoleAuthority } from '../../shared/access/role-authority.ts';
import { Activities } from '../../shared/activities.ts';
import { SYSTEM_CLOCK } from '../../shared/clock.ts';
import { Refusal } from '../../shared/errors.ts';
import type { MasterEnd } from '../../shared/link/commands.ts';
import { pulseOf } from '../../shared/link/pulse.ts';
import type { ControllerAccess, Scope } from '../../shared/model/scope.ts';
import type { Audit } from '../../shared/security/audit.ts';
import { openTokens, type Tokens } from '../../shared/security/tokens/tokens.ts';
import type { ConfigurationFile } from '../../shared/storage/configuration-file.ts';
import { openStateFile } from '../../shared/storage/state-file.ts';
import { isStandalone } from '../standalone/flags.ts';
import { readDomainFile, type Setup } from './setup.ts';
import type { Station } from './station.ts';

export interface Identity {
  readonly file: ConfigurationFile;
  readonly controller: Scope['controller'];
  readonly control: ControllerAccess;
  /** Absent where no port is opened. */
  readonly audit?: Audit;
  /** Requests wait for this. */
  readonly ready?: Promise<void>;
  /** Adds to the store what the file does not hold. */
  readonly extend?: (store: Store) => Promise<Store>;
}

export interface Parts {
  readonly host: HostController;
  /** The real one on a master, and on a slave one for its own port. */
  readonly domain: DomainController;
  readonly store: Store;
  readonly domainFile?: ConfigurationFile;
  readonly revisions?: RevisionLog;
  readonly authority: RoleAuthority;
  /** Present on a master. */
  readonly tokens?: Tokens;
  /** Joins the two. On a master that starts the servers. */
  connect(): Promise<void>;
  /** Resolves once all that the next controller reads is on disk. */
  close(): Promise<void>;
}

export async function openParts(setup: Setup, station: Station, identity: Identity): Promise<Parts> {
  const { content, runtime, log } = station;
  const { file, controller, control, ready, audit } = identity;
  const { folders } = setup;
  const [clock, newId, pulse] = [SYSTEM_CLOCK, randomUUID, pulseOf(setup.machine.properties)];
  const activities = new Activities(clock, newId);
  const stateFile = await openStateFile(join(folders.data, 'host-state.json'), HOST_STATE_FORMAT, log);
  const state = new HostState(stateFile, bootId(), log);
  const machine = { ...setup.machine, runtimes: state.runtimes };
  const shared = { machine, controller, control, content, activities, clock, newId, log };
  const rosterFile = controller.master
    ? await openStateFile(join(folders.data, 'hosts.json'), ROSTER_FORMAT, log)
    : undefined;
  const host = new HostController({ ...shared, file, state, runtime });
  const { store: saved, domainFile, revisions } = await openStore(setup, station, host, controller.master);
  const store = (await identity.extend?.(saved)) ?? saved;
  const adminServers = controller.master ? adminServersOn(machine, folders.temp, log) : undefined;
  const tokens = controller.master ? await openTokens(folders.data, log) : undefined;
  const domain = new DomainController({
    ...shared,
    store,
    file: domainFile,
    rosterFile,
    pulse,
    ready,
    adminServers,
    audit,
    tokens,
  });

  return {
    host,
    domain,
    store,
    domainFile,
    revisions,
    authority: new RoleAuthority({ store, isMaster: controller.master, audit }),
    tokens,
    async connect() {
      await host.recover((transaction) => store.hasCommitted(transaction));
      await joinOwnHost(domain, host, controller, station);
    },
    async close() {
      host.retire();
      await Promise.allSettled([
        domain.close(),
        store.close(),
        state.saved(),
        adminServers?.close(),
        tokens?.close(),
      ]);
    },
  };
}

/** A master's store has the domain file. A slave's reads the domain that its host was sent. */
async function openStore(
  setup: Setup,
  { content, log }: Station,
  host: HostController,
  master: boolean,
): Promise<Pick<Parts, 'store' | 'domainFile' | 'revisions'>> {
  const journalFile = join(setup.folders.data, master ? 'journal.jsonl' : 'host-journal.jsonl');
  if (!master) return { store: await openReplicaStore(journalFile, () => host.domain, Date.now) };
  const store = await FileStore.open({
    domainFile: () => readDomainFile(setup, log),
    journalFile,
    revisionsKept: revisionsKept(setup),
    content,
    now: Date.now,
    log,
  });
  const { file, revisions } = store;
  if (isStandalone(setup.flags)) return { store, domainFile: file };
  file.revisions = new Revisions({ store, history: revisions, file, content, log });
  return { store, domainFile: file, revisions };
}

/** A standalone server has no operation that reads them. */
function revisionsKept({ flags, machine }: Setup): number {
  if (isStandalone(flags)) return 0;
  const text = machine.properties.get('reeve.revisions-kept') ?? String(REVISIONS_KEPT);
  if (/^[1-9]\d{0,4}$/.test(text)) return Number(text);
  throw new Refusal(`reeve.revisions-kept must be a whole number from 1 to 99999, not '${text}'.`);
}

async function joinOwnHost(
  domain: DomainController,
  host: HostController,
  { hostName, master }: { readonly hostName: string; readonly master: boolean },
  { content }: Station,
): Promise<void> {
  const ownEnd: MasterEnd = {
    report: (failure) => domain.report(hostName, failure),
    reportServers: (servers) => domain.reportServers(hostName, servers),
    fetchContent: (hash) => {
      throw new Refusal(`${content.path(hash)} is missing. Deploy it again with --force.`);
    },
  };
  host.ownPort = ownEnd;
  const registration = master ? host.registration() : { ...host.registration(), servers: [] };
  await domain.admit(registration, host, (welcome) => master && host.welcome(welcome, ownEnd));
}
