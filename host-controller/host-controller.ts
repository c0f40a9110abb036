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
import type { TopologySource } from '../shared/topology/topology.ts';
import { assemble, type Assembly, type HostControllerOptions } from './assembly.ts';
import type { ContentSupply } from './content-supply.ts';
import type { Fleet } from './fleet.ts';
import type { HostModel } from './host-model.ts';
import { checkEpoch, checkProtocol } from './obedience.ts';
import { isRepeatable } from './replies.ts';
import type { HostTraffic } from './traffic/host-traffic.ts';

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

  readonly #parts: Assembly;
  readonly #instance: string;
  #master?: MasterEnd;
  /** That of the master whose domain the host has. */
  #epoch = 0;

  constructor(private readonly options: HostControllerOptions) {
    const { state, newId } = options;
    const parts = assemble(options, {
      master: () => this.#master,
      ownPort: () => this.ownPort,
      measure: () => this.measure?.(),
      onModel: () => this.onModel?.(),
      advance: (commit) => this.#advance(commit),
    });
    this.#parts = parts;
    ({ fleet: this.fleet, supply: this.supply, traffic: this.traffic } = parts);
    parts.held.resume(state.pledges, parts.hostFile, parts.fleet.locks);
    // The first part outlasts a restart, by which a master tells this host from another at its address.
    this.#instance = `${options.control?.uuid ?? ''}/${newId()}`;
  }

  get domain(): DomainRevision {
    return { revision: this.#parts.committed.revision, tree: this.#parts.committed.model.domain };
  }

  /** This host's own servers. */
  get topology(): TopologySource {
    return this.traffic.topology;
  }

  get model(): HostModel {
    return this.#parts.committed.model;
  }

  get needsReload(): boolean {
    return this.#parts.committed.needsReload ?? false;
  }

  /** Whether no change is under way. */
  isIdle(keepServers: boolean): boolean {
    if (this.#parts.held.isBusy) return false;
    const isMoving = this.fleet.names.some((name) => this.fleet.locks.isHeld(name));
    return !keepServers || this.#parts.held.size > 0 || !isMoving;
  }

  /** From now on it only reads, and takes verdicts. */
  retire(): void {
    this.#parts.commands.retire();
    this.#parts.reconciler.retire();
    this.#parts.hostFile.close();
  }

  /** Concludes the changes that came through the own port of an earlier controller. */
  async recover(hasCommitted: (transaction: string) => boolean): Promise<void> {
    const verdicts = this.#parts.held
      .transactions(false)
      .map((id) => this.#parts.held.concludeLate(id, hasCommitted(id) ? 'commit' : 'abort'));
    // One may be in line behind a change of the master's, whose verdict can be long in coming.
    if (this.#parts.held.transactions(true).length === 0) await Promise.all(verdicts);
  }

  /** Runs on a copy of the domain until a master is reached. Does nothing once one has been. */
  restore(domain: DomainRevision): void {
    if (this.#parts.committed.revision > 0) return;
    this.#setDomain(domain);
    this.#parts.reconciler.reconcile();
    this.#startServers();
  }

  registration(): Registration {
    return {
      name: this.options.controller.hostName,
      protocol: PROTOCOL_VERSION,
      pending: this.#parts.held.transactions(true),
      instance: this.#instance,
      epoch: this.#epoch,
      revision: this.#parts.committed.revision,
      servers: this.#parts.reconciler.report(),
    };
  }

  /** Takes a master's domain and verdicts. The first time, it starts the servers. */
  welcome(welcome: Welcome, master: MasterEnd): void {
    const { epoch, protocol, revision, base, model, committed, aborted } = welcome;
    checkProtocol(protocol);
    checkEpoch(epoch, this.options);
    const isFirst = this.#parts.committed.revision === 0;
    this.#master = master;
    this.#epoch = epoch;
    this.#setDomain({ revision, tree: applyChanges(base > 0 ? this.domain.tree : resource(), model) });
    this.onDomain?.(this.domain);

    const verdicts = [
      ...committed.map((id) => this.#parts.held.concludeLate(id, 'commit')),
      ...aborted.map((id) => this.#parts.held.concludeLate(id, 'abort')),
    ];
    if (master.notify) this.traffic.link(master.notify);
    this.#parts.held.setHasMaster(true);
    this.#parts.reconciler.reportAfresh();
    this.#parts.reconciler.retryNow();
    // A verdict may bring a change to the host's own model, which servers should start on.
    if (isFirst && verdicts.length > 0) void Promise.all(verdicts).then(() => this.#startServers());
    else if (isFirst) this.#startServers();
  }

  /** Servers go on running, and pending changes are held until a master gives its verdict. */
  masterLost(): void {
    this.#master = undefined;
    this.traffic.link(undefined);
    this.#parts.held.setHasMaster(false);
    this.#parts.reconciler.giveUpTurns();
  }

  async handle({ id, epoch, command }: Envelope): Promise<Reply> {
    if (epoch !== undefined) checkEpoch(epoch, this.options);
    const reply = this.#parts.commands.handle(id, command, epoch !== undefined);
    // The master must know that a server is back in rotation before it takes the next one out.
    return isRepeatable(command) ? reply : reply.finally(() => this.traffic.flush());
  }

  #startServers(): void {
    if (!this.options.controller.adminOnly) this.#parts.reconciler.startServers();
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
    this.#parts.committed.model = this.#parts.committed.model.with({ domain: tree });
    this.#parts.committed.revision = revision;
    this.onModel?.();
  }
}
