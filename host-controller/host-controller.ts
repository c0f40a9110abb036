import type { Logger } from 'pino';
import { DOMAIN } from '../shared/definitions/domain.ts';
import { kindOf, runOperation } from '../shared/engine/engine.ts';
import { messageOf, Refusal } from '../shared/errors.ts';
import {
  type Command,
  type Envelope,
  type HostEnd,
  HostRefusal,
  type MasterEnd,
  PROTOCOL_VERSION,
  type Registration,
  type Reply,
  RETIRED,
  type Welcome,
} from '../shared/link/commands.ts';
import { applyChanges } from '../shared/model/changes.ts';
import type { Answer } from '../shared/model/operation.ts';
import { resource, type Resource } from '../shared/model/resource.ts';
import type { Caller, Scope } from '../shared/model/scope.ts';
import type { ConfigurationFile } from '../shared/storage/configuration-file.ts';
import type { ContentRepository } from '../shared/storage/content.ts';
import { assess } from './changes/assess.ts';
import { PendingChange } from './changes/pending-change.ts';
import { withReloadRequired } from './changes/reload-need.ts';
import { ContentSupply } from './content-supply.ts';
import { Fleet } from './fleet.ts';
import { type Committed, HostModel } from './host-model.ts';
import { Reconciler } from './reconciler.ts';
import { isRepeatable, Replies } from './replies.ts';
import type { Runtime } from './servers/runtime.ts';

export interface HostControllerOptions extends Pick<Scope, 'machine' | 'controller' | 'control'> {
  readonly file: ConfigurationFile;
  readonly content: ContentRepository;
  readonly runtime: Runtime;
  readonly log: Logger;
}

/** One host: the committed model, the changes that await a verdict, and the servers that follow from them. */
export class HostController implements HostEnd {
  readonly fleet: Fleet;
  /** Hears of late failures in changes that came through this host's own management port. */
  ownPort?: Pick<MasterEnd, 'report'>;

  readonly #committed: Committed;
  readonly #reconciler: Reconciler;
  readonly #pending = new Map<string, { readonly change: PendingChange; readonly fromMaster: boolean }>();
  readonly #replies = new Replies();
  #master?: MasterEnd;
  #epoch = 0;
  #concluding = 0;
  #retired = false;

  constructor(private readonly options: HostControllerOptions) {
    const { controller, machine, file, content, runtime, log } = options;
    const committed = { model: new HostModel(controller.hostName, machine, file.tree), revision: 0 };
    const supply = new ContentSupply(content, () => this.#master, log);
    const onStarted = (): void => this.#reconciler.reconcile();
    this.#committed = committed;
    this.fleet = new Fleet({ committed, runtime, supply, adminOnly: controller.adminOnly, onStarted, log });
    this.#reconciler = new Reconciler(committed, this.fleet, log);
  }

  get domain(): { readonly revision: number; readonly tree: Resource } {
    return { revision: this.#committed.revision, tree: this.#committed.model.domain };
  }

  get needsReload(): boolean {
    return this.#committed.needsReload ?? false;
  }

  /** Whether no change is under way. One whose master is lost may never get its verdict, and does not count. */
  isIdle(keepServers: boolean): boolean {
    const pending = [...this.#pending.values()];
    if (this.#concluding > 0 || pending.some(({ fromMaster }) => !fromMaster || this.#master)) return false;
    const isMoving = this.fleet.names.some((name) => this.fleet.locks.isHeld(name));
    return !keepServers || pending.length > 0 || !isMoving;
  }

  /** From now on it only reads, and takes verdicts. */
  retire(): void {
    this.#retired = true;
    this.#reconciler.retire();
  }

  /** Names the servers for the next controller to take over, and calls off starts that have no process yet. */
  async releaseServers(): Promise<string[]> {
    const { fleet } = this;
    const isStopped = (name: string): boolean => fleet.server(name).status().state === 'stopped';
    await Promise.allSettled(fleet.names.filter(isStopped).map((name) => fleet.stop(name, true)));
    return fleet.names.filter((name) => !isStopped(name));
  }

  registration(): Registration {
    const pending = [...this.#pending].filter(([, { fromMaster }]) => fromMaster).map(([id]) => id);
    return { name: this.options.controller.hostName, protocol: PROTOCOL_VERSION, pending };
  }

  /** Takes a master's domain and verdicts. The first time, it starts the servers. */
  welcome({ epoch, revision, model, committed, aborted }: Welcome, master: MasterEnd): void {
    this.#checkEpoch(epoch);
    const isFirst = this.#committed.revision === 0;
    this.#master = master;
    this.#committed.model = this.#committed.model.with({ domain: applyChanges(resource(), model) });
    this.#committed.revision = revision;

    const report = (error: unknown): void => this.options.log.error(messageOf(error));
    for (const id of committed) this.#conclude(id, (change) => change.commit()).catch(report);
    for (const id of aborted) this.#conclude(id, (change) => change.abort()).catch(report);
    for (const { change, fromMaster } of this.#pending.values()) if (fromMaster) change.masterReturned();
    this.#reconciler.reconcile();
    if (isFirst && !this.options.controller.adminOnly) this.#reconciler.startServers();
  }

  /** Servers go on running, and pending changes are held until a master gives its verdict. */
  masterLost(): void {
    this.#master = undefined;
    for (const { change, fromMaster } of this.#pending.values()) if (fromMaster) change.masterLost();
  }

  async handle({ id, epoch, command }: Envelope): Promise<Reply> {
    if (epoch !== undefined) this.#checkEpoch(epoch);
    const perform = (): Promise<Reply> =>
      this.#perform(command, epoch !== undefined).catch((error: unknown) => {
        if (!(error instanceof Refusal))
          this.options.log.error({ err: error }, `A ${command.type} command has failed.`);
        throw error instanceof HostRefusal ? error : new HostRefusal(messageOf(error));
      });
    return isRepeatable(command) ? perform() : this.#replies.once(id, perform);
  }

  async #perform(command: Command, fromMaster: boolean): Promise<Reply> {
    const { model } = this.#committed;
    switch (command.type) {
      case 'ping':
        return {};
      case 'execute': {
        const { operation, caller } = command;
        if (kindOf(DOMAIN, operation) === 'write')
          throw new HostRefusal(`${operation.name} needs a transaction.`);
        if (this.#retired && !isRepeatable(command)) throw new HostRefusal(RETIRED);
        const { result, headers } = await runOperation(DOMAIN, model.mounted, operation, this.#scope(caller));
        const isServers = operation.address[1]?.[0] === 'server';
        return { answers: this.#withState([{ result, headers }], fromMaster && !isServers) };
      }
      case 'preview': {
        const { proposal } = command;
        const isRunning = (server: string): boolean => this.fleet.isRunning(server);
        return { groups: (await assess(model, proposal, this.#scope(proposal.caller), isRunning)).groups };
      }
      case 'prepare':
        return this.#prepare(command, fromMaster);
      case 'update':
        return { outcome: await this.#held(command.transaction).update(command.server) };
      case 'revert':
        await this.#held(command.transaction).revert(command.server);
        return {};
      case 'stage':
        await this.#held(command.transaction).stage();
        return {};
      case 'commit':
        this.#advance(command);
        await this.#conclude(command.transaction, (change) => change.commit());
        return {};
      case 'abort':
        await this.#conclude(command.transaction, (change) => change.abort());
        return {};
    }
  }

  async #prepare(
    { transaction, proposal }: Command & { type: 'prepare' },
    fromMaster: boolean,
  ): Promise<Reply> {
    // The link is about to close. The master then skips this host, where a refusal would undo the change.
    if (this.#retired) return new Promise(() => undefined);
    const change = new PendingChange(proposal, {
      committed: this.#committed,
      file: this.options.file,
      fleet: this.fleet,
      scope: this.#scope(proposal.caller),
      onLateFailure: (server, reason) =>
        (fromMaster ? this.#master : this.ownPort)?.report({ transaction, server, reason }),
    });
    this.#pending.set(transaction, { change, fromMaster });
    const reply = await change.prepare().finally(() => {
      // A verdict that overtook it may have found its servers locked.
      if (!this.#pending.has(transaction)) this.#reconciler.reconcile();
    });
    return { ...reply, answers: this.#withState(reply.answers ?? [], fromMaster, change.needsReload) };
  }

  /** A slave's state travels with its answers. At a controller's own port it heads the whole response. */
  #withState(answers: readonly Answer[], toMaster: boolean, needsReload = false): readonly Answer[] {
    const travels = toMaster && !this.options.controller.master;
    return travels && (needsReload || this.needsReload) ? answers.map(withReloadRequired) : answers;
  }

  /** Commits arrive in order on one stream, and a welcome covers any that came before it. */
  #advance({ revision, changes }: Command & { type: 'commit' }): void {
    const committed = this.#committed;
    if (changes.length === 0 || revision <= committed.revision) return;
    if (revision !== committed.revision + 1) {
      throw new HostRefusal(
        `The host has revision ${committed.revision}, which ${revision} does not follow.`,
      );
    }
    committed.model = committed.model.with({ domain: applyChanges(committed.model.domain, changes) });
    committed.revision = revision;
  }

  async #conclude(transaction: string, verdict: (change: PendingChange) => Promise<void>): Promise<void> {
    const pending = this.#pending.get(transaction);
    this.#pending.delete(transaction);
    this.#concluding++;
    try {
      if (pending) await verdict(pending.change);
    } finally {
      this.#concluding--;
      this.#reconciler.reconcile();
    }
  }

  #held(transaction: string): PendingChange {
    const pending = this.#pending.get(transaction);
    if (pending) return pending.change;
    throw new HostRefusal(`Host ${this.options.controller.hostName} has restarted since the change began.`);
  }

  #checkEpoch(epoch: number): void {
    if (epoch < this.#epoch) throw new HostRefusal('This master has been replaced by a newer one.');
    this.#epoch = epoch;
  }

  #scope(caller: Caller): Scope {
    const { machine, controller, content, file, control } = this.options;
    return { caller, machine, controller, content, file, control, servers: this.fleet };
  }
}
