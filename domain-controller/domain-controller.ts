import type { Logger } from 'pino';
import { Refusal } from '../shared/errors.ts';
import {
  type HostEnd,
  type LateFailure,
  PROTOCOL_VERSION,
  type Registration,
  type Welcome,
} from '../shared/link/commands.ts';
import type { Management } from '../shared/management/management.ts';
import { changesBetween } from '../shared/model/changes.ts';
import type { Scope } from '../shared/model/scope.ts';
import { checkHostName } from '../shared/link/host-name.ts';
import { HostRegistry } from './hosts/registry.ts';
import type { Reception } from './hosts/service.ts';
import { Dispatcher } from './requests/dispatcher.ts';
import type { Store } from './store/store.ts';
import { Coordinator } from './transaction/coordinator.ts';

export interface DomainControllerOptions extends Pick<
  Scope,
  'machine' | 'controller' | 'content' | 'file' | 'control'
> {
  /** Requests wait for this, so that none meets a controller that has half started. */
  readonly ready?: Promise<void>;
  readonly store: Store;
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
  readonly #coordinator: Coordinator;

  constructor(private readonly options: DomainControllerOptions) {
    const { store, controller, newId, log } = options;
    this.#hosts = new HostRegistry({ epoch: controller.master ? store.epoch : undefined, newId, log });
    this.#coordinator = new Coordinator({ store, hosts: this.#hosts, newId, log });
    this.#dispatcher = new Dispatcher({ ...options, hosts: this.#hosts, coordinator: this.#coordinator });
  }

  get management(): Management {
    return this.#dispatcher;
  }

  get hostNames(): string[] {
    return this.#hosts.names();
  }

  /** No write is planned, waiting or being rolled out. */
  get isIdle(): boolean {
    return this.#coordinator.isIdle;
  }

  get isAnswering(): boolean {
    return this.#dispatcher.isAnswering;
  }

  /** Refuses every further write. */
  retire(): void {
    this.#coordinator.retire();
  }

  async admit(registration: Registration, host: HostEnd, welcome: (welcome: Welcome) => void): Promise<void> {
    const { adminOnly, hostName } = this.options.controller;
    checkHostName(registration.name);
    if (adminOnly && registration.name !== hostName) {
      throw new Refusal('The master is in admin-only mode (--admin-only), and takes no slaves.');
    }
    await this.#hosts.admit(registration, host, () => welcome(this.#welcome(registration)));
  }

  drop(name: string, host: HostEnd): void {
    this.#hosts.drop(name, host);
  }

  report(host: string, failure: LateFailure): void {
    this.#coordinator.report(host, failure);
  }

  #welcome({ protocol, pending }: Registration): Welcome {
    const { store } = this.options;
    const { revision, tree } = store.current();
    const decided = pending.filter((transaction) => !this.#coordinator.isRunning(transaction));
    return {
      protocol: Math.min(protocol, PROTOCOL_VERSION),
      epoch: store.epoch,
      revision,
      model: changesBetween(undefined, tree),
      committed: decided.filter((transaction) => store.hasCommitted(transaction)),
      aborted: decided.filter((transaction) => !store.hasCommitted(transaction)),
    };
  }
}
