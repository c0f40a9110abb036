import type { Logger } from 'pino';
import type { Activities } from '../shared/activities.ts';
import type { Clock } from '../shared/clock.ts';
import {
  type Command,
  type Envelope,
  type HostEnd,
  HostRefusal,
  type MasterEnd,
  PROTOCOL_VERSION,
  type Registration,
  type Reply,
  type Welcome,
} from '../shared/link/commands.ts';
import type { HostFigures } from '../shared/metrics/figures.ts';
import { applyChanges } from '../shared/model/changes.ts';
import { resource, type Resource } from '../shared/model/resource.ts';
import type { Scope } from '../shared/model/scope.ts';
import type { ConfigurationFile } from '../shared/storage/configuration-file.ts';
import type { ContentRepository } from '../shared/storage/content.ts';
import type { TopologySource } from '../shared/topology/topology.ts';
import { HeldChanges } from './changes/held-changes.ts';
import { HostFile } from './changes/host-file.ts';
import { Commands } from './commands.ts';
import { ContentSupply } from './content-supply.ts';
import { Fleet } from './fleet.ts';
import { type Committed, HostModel } from './host-model.ts';
import type { HostState } from './host-state.ts';
import { checkEpoch, checkProtocol } from './obedience.ts';
import { Reconciler } from './reconciler.ts';
import { isRepeatable } from './replies.ts';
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

export interface DomainRevision {
  readonly revision: number;
  readonly tree: Resource;
}

/** One host: the committed model, the changes that await a verdict, and the servers that follow from them. */
export class HostController implements HostEnd {
  readonly fleet: Fleet;
  readonly supply: ContentSupply;
  readonly traffic: HostTraffic;
  /** Hears of late failures in changes that came through this host's own management port. */
  ownPort?: Pick<MasterEnd, 'report'>;
  /** Hears of each domain that a master sends, in a welcome or in a commit. */
  onDomain?: (domain: DomainRevision) => void;
  /** Hears whenever the committed model may have changed. */
  onModel?: () => void;
  measure?: () => HostFigures;

  readonly #committed: Committed;
  readonly #held: HeldChanges;
  readonly #hostFile: HostFile;
  readonly #reconciler: Reconciler;
  readonly #commands: Commands;
  readonly #instance: string;
  #master?: MasterEnd;
  /** That of the master whose domain the host has. */
  #epoch = 0;

  constructor(private readonly options: HostControllerOptions) {
    const { controller, machine, control, file, content, activities, state, log } = options;
    const committed = { model: new HostModel(controller.hostName, machine, file.tree), revision: 0 };
    const measure = (): HostFigures | undefined => this.measure?.();
    const reconcile = (): void => reconciler.reconcile();
    const supply = new ContentSupply(content, () => this.#master, log, options.clock);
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
        this.onModel?.();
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
        this.#master?.reportServers(servers);
      },
    });
    const hostFile = new HostFile({ ...parts, locks: fleet.locks });
    held.resume(state.pledges, hostFile, fleet.locks);

    this.fleet = fleet;
    this.supply = supply;
    this.traffic = traffic;
    this.#committed = committed;
    this.#held = held;
    this.#hostFile = hostFile;
    this.#reconciler = reconciler;
    this.#instance = options.newId();
    this.#commands = new Commands({
      ...parts,
      held,
      hostFile,
      reconciler,
      scope: { machine, controller, content, file, control, activities, servers: fleet, measure },
      advance: (commit) => this.#advance(commit),
      onLateFailure: (failure, fromMaster) => (fromMaster ? this.#master : this.ownPort)?.report(failure),
    });
  }

  get domain(): DomainRevision {
    return { revision: this.#committed.revision, tree: this.#committed.model.domain };
  }

  /** This host's own servers. */
  get topology(): TopologySource {
    return this.traffic.topology;
  }

  get model(): HostModel {
    return this.#committed.model;
  }

  get needsReload(): boolean {
    return this.#committed.needsReload ?? false;
  }

  /** Whether no change is under way. */
  isIdle(keepServers: boolean): boolean {
    if (this.#held.isBusy) return false;
    const isMoving = this.fleet.names.some((name) => this.fleet.locks.isHeld(name));
    return !keepServers || this.#held.size > 0 || !isMoving;
  }

  /** From now on it only reads, and takes verdicts. */
  retire(): void {
    this.#commands.retire();
    this.#reconciler.retire();
    this.#hostFile.close();
  }

  /** Concludes the changes that came through the own port of an earlier controller. */
  async recover(hasCommitted: (transaction: string) => boolean): Promise<void> {
    const verdicts = this.#held
      .transactions(false)
      .map((id) => this.#held.concludeLate(id, hasCommitted(id) ? 'commit' : 'abort'));
    // One may be in line behind a change of the master's, whose verdict can be long in coming.
    if (this.#held.transactions(true).length === 0) await Promise.all(verdicts);
  }

  /** Runs on a copy of the domain until a master is reached. Does nothing once one has been. */
  restore(domain: DomainRevision): void {
    if (this.#committed.revision > 0) return;
    this.#setDomain(domain);
    this.#reconciler.reconcile();
    this.#startServers();
  }

  registration(): Registration {
    return {
      name: this.options.controller.hostName,
      protocol: PROTOCOL_VERSION,
      pending: this.#held.transactions(true),
      instance: this.#instance,
      epoch: this.#epoch,
      revision: this.#committed.revision,
      servers: this.#reconciler.report(),
    };
  }

  /** Takes a master's domain and verdicts. The first time, it starts the servers. */
  welcome(welcome: Welcome, master: MasterEnd): void {
    const { epoch, protocol, revision, base, model, committed, aborted } = welcome;
    checkProtocol(protocol);
    checkEpoch(epoch, this.options);
    const isFirst = this.#committed.revision === 0;
    this.#master = master;
    this.#epoch = epoch;
    this.#setDomain({ revision, tree: applyChanges(base > 0 ? this.domain.tree : resource(), model) });
    this.onDomain?.(this.domain);

    const verdicts = [
      ...committed.map((id) => this.#held.concludeLate(id, 'commit')),
      ...aborted.map((id) => this.#held.concludeLate(id, 'abort')),
    ];
    if (master.notify) this.traffic.link(master.notify);
    this.#held.setHasMaster(true);
    this.#reconciler.reportAfresh();
    this.#reconciler.retryNow();
    // A verdict may bring a change to the host's own model, which servers should start on.
    if (isFirst && verdicts.length > 0) void Promise.all(verdicts).then(() => this.#startServers());
    else if (isFirst) this.#startServers();
  }

  /** Servers go on running, and pending changes are held until a master gives its verdict. */
  masterLost(): void {
    this.#master = undefined;
    this.traffic.link(undefined);
    this.#held.setHasMaster(false);
    this.#reconciler.giveUpTurns();
  }

  async handle({ id, epoch, command }: Envelope): Promise<Reply> {
    if (epoch !== undefined) checkEpoch(epoch, this.options);
    const reply = this.#commands.handle(id, command, epoch !== undefined);
    // The master must know that a server is back in rotation before it takes the next one out.
    return isRepeatable(command) ? reply : reply.finally(() => this.traffic.flush());
  }

  #startServers(): void {
    if (!this.options.controller.adminOnly) this.#reconciler.startServers();
  }

  /** Commits arrive in order on one stream, and a welcome covers any that came before it. */
  #advance({ revision, changes }: Command & { type: 'commit' }): void {
    const has = this.domain;
    if (changes.length === 0 || revision <= has.revision) return;
    if (revision !== has.revision + 1) {
      throw new HostRefusal(`The host has revision ${has.revision}, which ${revision} does not follow.`);
    }
    this.#setDomain({ revision, tree: applyChanges(has.tree, changes) });
    this.onDomain?.(this.domain);
  }

  #setDomain({ revision, tree }: DomainRevision): void {
    this.#committed.model = this.#committed.model.with({ domain: tree });
    this.#committed.revision = revision;
    this.onModel?.();
  }
}
