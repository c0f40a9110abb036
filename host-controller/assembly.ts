import type { Logger } from 'pino';
import type { Activities } from '../shared/activities.ts';
import type { Clock } from '../shared/clock.ts';
import type { Command, MasterEnd } from '../shared/link/commands.ts';
import type { HostFigures } from '../shared/metrics/figures.ts';
import type { Scope } from '../shared/model/scope.ts';
import type { ConfigurationFile } from '../shared/storage/configuration-file.ts';
import type { ContentRepository } from '../shared/storage/content.ts';
import { HeldChanges } from './changes/held-changes.ts';
import { HostFile } from './changes/host-file.ts';
import { Commands } from './commands.ts';
import { ContentSupply } from './content-supply.ts';
import { Fleet } from './fleet.ts';
import { type Committed, HostModel } from './host-model.ts';
import type { HostState } from './host-state.ts';
import { Reconciler } from './reconciler.ts';
import type { Runtime } from './servers/runtime.ts';
import { HostTraffic } from './traffic/host-traffic.ts';
import { balancersOf, reportOf } from './traffic/report.ts';

export interface HostControllerOptions extends Pick<Scope, 'machine' | 'controller' | 'control'> {
  readonly file: ConfigurationFile;
  readonly state: HostState;
  readonly content: ContentRepository;
  readonly runtime: Runtime;
  readonly activities: Activities;
  readonly clock: Clock;
  readonly newId: () => string;
  readonly log: Logger;
}

/** What the parts need of the controller that they make up. */
export interface Owner {
  readonly master: () => MasterEnd | undefined;
  readonly ownPort: () => Pick<MasterEnd, 'report'> | undefined;
  readonly measure: () => HostFigures | undefined;
  readonly onModel: () => void;
  readonly advance: (commit: Command & { type: 'commit' }) => void;
}

export interface Assembly {
  readonly committed: Committed;
  readonly supply: ContentSupply;
  readonly traffic: HostTraffic;
  readonly held: HeldChanges;
  readonly fleet: Fleet;
  readonly reconciler: Reconciler;
  readonly hostFile: HostFile;
  readonly commands: Commands;
}

/** Makes a host controller's parts, and tells each whom to call. */
export function assemble(options: HostControllerOptions, owner: Owner): Assembly {
  const { controller, machine, control, file, content, activities, log } = options;
  const committed = { model: new HostModel(controller.hostName, machine, file.tree), revision: 0 };
  const { master, measure } = owner;
  const reconcile = (): void => reconciler.reconcile();
  const supply = new ContentSupply(content, master, log, options.clock);
  const traffic: HostTraffic = new HostTraffic({
    ...options,
    hostName: controller.hostName,
    isMaster: controller.master,
    report: () => reportOf(fleet, committed.model),
    balancers: () => balancersOf(fleet),
  });
  const held = new HeldChanges({
    hostName: controller.hostName,
    activities: controller.master ? undefined : activities,
    onConcluded: () => {
      owner.onModel();
      reconciler.retryNow();
      traffic.changed();
    },
    log,
  });
  const fleet = new Fleet({
    ...options,
    committed,
    supply,
    traffic,
    adminOnly: controller.adminOnly,
    onStarted: reconcile,
    onFault: (name) => reconciler.retryLater(name),
    onLocking: (name) => held.refuseInDoubt([name]),
  });
  const parts = { ...options, committed, fleet };
  const reconciler: Reconciler = new Reconciler({
    ...parts,
    onReport: (servers) => {
      // The master gives the next server its turn on this word.
      traffic.flush();
      master()?.reportServers(servers);
    },
  });
  const hostFile = new HostFile({ ...parts, locks: fleet.locks });
  const commands = new Commands({
    ...parts,
    held,
    hostFile,
    reconciler,
    scope: { machine, controller, content, file, control, activities, servers: fleet, measure },
    advance: owner.advance,
    onLateFailure: (failure, fromMaster) => (fromMaster ? master() : owner.ownPort())?.report(failure),
  });
  return { committed, supply, traffic, held, fleet, reconciler, hostFile, commands };
}
