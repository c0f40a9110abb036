import type { Logger } from 'pino';
import type { Activities } from '../shared/activities.ts';
import type { Clock } from '../shared/clock.ts';
import { Refusal } from '../shared/errors.ts';
import {
  type HostEnd,
  type LateFailure,
  PROTOCOL_VERSION,
  type Registration,
  type ServerReport,
  type Welcome,
} from '../shared/link/commands.ts';
import { checkHostName } from '../shared/link/host-name.ts';
import type { Pulse } from '../shared/link/pulse.ts';
import { Locks } from '../shared/locks.ts';
import type { Management } from '../shared/management/management.ts';
import { changesBetween } from '../shared/model/changes.ts';
import type { KnownHosts } from '../shared/model/known-hosts.ts';
import type { Resource } from '../shared/model/resource.ts';
import type { Scope } from '../shared/model/scope.ts';
import type { RolloutAccess } from '../shared/rollout/rollouts.ts';
import type { Audit } from '../shared/security/audit.ts';
import type { Tokens } from '../shared/security/tokens/tokens.ts';
import type { StateFile } from '../shared/storage/state-file.ts';
import type { TopologySource } from '../shared/topology/topology.ts';
import { CatchUp } from './hosts/catch-up.ts';
import { HostRegistry, nameTaken, type Parting } from './hosts/registry.ts';
import type { Reception } from './hosts/remote-host.ts';
import { Roster, type SavedRoster } from './hosts/roster.ts';
import { DomainTraffic } from './hosts/traffic/domain-traffic.ts';
import { Dispatcher } from './requests/dispatcher.ts';
import type { Revision, Store } from './store/store.ts';
import { Coordinator } from './transaction/coordinator.ts';

/** A host that has missed more is sent the whole domain. */
const REVISIONS_KEPT = 100;

export interface DomainControllerOptions extends Pick<
  Scope,
  'machine' | 'controller' | 'content' | 'file' | 'control' | 'adminServers'
> {
  /** Requests wait for this, so that none meets a controller that has half started. */
  readonly ready?: Promise<void>;
  readonly store: Store;
  readonly audit?: Audit;
  readonly tokens?: Tokens;
  /** Absent where no slave can join. */
  readonly rosterFile?: StateFile<SavedRoster>;
  readonly pulse: Pulse;
  readonly activities: Activities;
  readonly clock: Clock;
  readonly newId: () => string;
  readonly log: Logger;
}

/**
 * Takes requests and carries them to hosts. A slave runs one too, for its own management port: it has
 * only that host, and a store that cannot change the domain.
 */
export class DomainController implements Reception {
  readonly #dispatcher: Dispatcher;
  readonly #hosts: HostRegistry;
  readonly #traffic: DomainTraffic;
  readonly #catchUp: CatchUp;
  readonly #coordinator: Coordinator;
  /** The newest of this epoch. Trees share what they have in common, so each costs little. */
  readonly #revisions = new Map<number, Resource>();

  constructor(private readonly options: DomainControllerOptions) {
    const { store, controller, rosterFile: file, pulse, activities, clock, newId, log } = options;
    const onForgotten = (name: string): void => traffic.forget(name);
    const onParted = (name: string, parting: Parting): void => {
      traffic.part(name, parting === 'left');
      if (parting === 'left') this.#coordinator.notice(name);
    };
    const roster = new Roster({
      ownHost: controller.hostName,
      file,
      patience: pulse.timeout,
      onForgotten,
      clock,
      log,
    });
    const traffic = new DomainTraffic({ isMaster: controller.master, roster, clock, log });
    for (const { name } of roster.list()) traffic.part(name, false);
    const epoch = controller.master ? store.epoch : undefined;
    const hosts = new HostRegistry({ epoch, roster, onParted, clock, newId, log });
    const parts = { hosts, balancers: traffic, locks: new Locks(), activities, clock };
    const onCommit = (revision: Revision): void => this.#remember(revision);
    this.#hosts = hosts;
    this.#traffic = traffic;
    this.#catchUp = new CatchUp({ ...parts, ready: options.ready });
    this.#coordinator = new Coordinator({ ...parts, store, catchUp: this.#catchUp, onCommit, log });
    this.#coordinator.inherit({
      machine: options.machine,
      controller,
      content: options.content,
      tokens: options.tokens,
    });
    this.#dispatcher = new Dispatcher({ ...options, ...parts, coordinator: this.#coordinator });
    this.#remember(store.current());
  }

  get management(): Management {
    return this.#dispatcher;
  }

  /** On a slave it shows only that host. */
  get topology(): TopologySource {
    return this.#traffic.topology;
  }

  get knownHosts(): KnownHosts {
    return this.#hosts.roster;
  }

  get rollouts(): RolloutAccess {
    return this.#coordinator.rollouts;
  }

  get hostNames(): string[] {
    return this.#hosts.names();
  }

  /** No write is planned, waiting or being rolled out, but for those that the next master can take up. */
  get isIdle(): boolean {
    return this.#coordinator.isIdle;
  }

  get isAnswering(): boolean {
    return this.#dispatcher.isAnswering;
  }

  /** The committed domain, and what each write that is under way would make of it. */
  get treesInUse(): Resource[] {
    return [this.options.store.current().tree, ...this.#coordinator.proposedTrees];
  }

  /** Refuses every further write. */
  retire(): void {
    this.#coordinator.retire();
    this.#catchUp.retire();
  }

  /** Comes before the links are closed, so that the next master expects their hosts. */
  close(): Promise<void> {
    this.retire();
    return this.#hosts.roster.close();
  }

  async admit(registration: Registration, host: HostEnd, welcome: (welcome: Welcome) => void): Promise<void> {
    const { adminOnly, hostName } = this.options.controller;
    const { name, servers } = registration;
    checkHostName(name);
    // The port opens before the master's own host has joined.
    if (name === hostName && host.origin !== undefined) throw nameTaken(name);
    if (adminOnly && name !== hostName) {
      throw new Refusal('The master is in admin-only mode (--admin-only), and takes no slaves.');
    }
    if (registration.protocol < 1) throw new Refusal(`Host ${name} names no version of the protocol.`);
    const agreed = { ...registration, protocol: Math.min(registration.protocol, PROTOCOL_VERSION) };
    await this.#hosts.admit(agreed, host, () => {
      welcome(this.#welcome(agreed));
      this.#traffic.join(name, agreed.protocol, host);
    });
    this.#coordinator.notice(name);
    this.#catchUp.consider(servers);
  }

  drop(name: string, host: HostEnd, parting: Parting): void {
    this.#hosts.drop(name, host, parting);
  }

  report(host: string, failure: LateFailure): void {
    this.#coordinator.report(host, failure);
  }

  reportServers(host: string, servers: readonly ServerReport[]): void {
    this.#hosts.roster.report(host, servers);
    this.#catchUp.consider(servers);
  }

  #welcome({ protocol, pending, ...has }: Registration): Welcome {
    const { store, pulse } = this.options;
    const { revision, tree } = store.current();
    // Another master may have given the same number to another tree.
    const base = has.epoch === store.epoch ? this.#revisions.get(has.revision) : undefined;
    const decided = pending.filter((transaction) => !this.#coordinator.isRunning(transaction));
    return {
      protocol,
      epoch: store.epoch,
      revision,
      base: base ? has.revision : 0,
      model: changesBetween(base, tree),
      committed: decided.filter((transaction) => store.hasCommitted(transaction)),
      aborted: decided.filter((transaction) => !store.hasCommitted(transaction)),
      pulse,
    };
  }

  #remember({ revision, tree }: Revision): void {
    this.#revisions.set(revision, tree).delete(revision - REVISIONS_KEPT);
  }
}
