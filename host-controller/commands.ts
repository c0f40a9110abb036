import type { Logger } from 'pino';
import { DOMAIN } from '../shared/definitions/domain.ts';
import { kindOf } from '../shared/engine/engine.ts';
import { messageOf, Refusal } from '../shared/errors.ts';
import { type Command, HostRefusal, type LateFailure, type Reply, RETIRED } from '../shared/link/commands.ts';
import type { MeasuringScope } from '../shared/metrics/figures.ts';
import type { Answer } from '../shared/model/operation.ts';
import type { Caller, Scope } from '../shared/model/scope.ts';
import { runOnHost } from '../shared/operations/server-relay.ts';
import { mayAct } from '../shared/operations/server-relay/reach.ts';
import { untimedWarnings, withJvmState } from './changes/jvm-replies.ts';
import type { HeldChanges } from './changes/held-changes.ts';
import type { HostFile } from './changes/host-file.ts';
import { PendingChange } from './changes/pending-change.ts';
import { preview } from './changes/preview.ts';
import { withReloadRequired } from './changes/reload-need.ts';
import type { Fleet } from './fleet.ts';
import type { Committed } from './host-model.ts';
import type { HostState } from './host-state.ts';
import type { Reconciler } from './reconciler.ts';
import { isRepeatable, Replies } from './replies.ts';
import { Interrupted } from './servers/runtime.ts';

export interface CommandsOptions {
  readonly committed: Committed;
  readonly fleet: Fleet;
  readonly held: HeldChanges;
  readonly hostFile: HostFile;
  readonly reconciler: Reconciler;
  readonly state: HostState;
  readonly scope: Omit<MeasuringScope, 'caller'>;
  readonly advance: (commit: Command & { type: 'commit' }) => void;
  readonly onLateFailure: (failure: LateFailure, fromMaster: boolean) => void;
  readonly log: Logger;
}

/** Carries out what a master, or the host's own management port, asks of a host. */
export class Commands {
  readonly #replies = new Replies();
  #retired = false;

  constructor(private readonly options: CommandsOptions) {}

  /** From now on it only reads, and takes verdicts. */
  retire(): void {
    this.#retired = true;
  }

  /** Rejects with a HostRefusal. */
  handle(id: string, command: Command, fromMaster: boolean): Promise<Reply> {
    const perform = (): Promise<Reply> =>
      this.#perform(command, fromMaster).catch((error: unknown) => {
        if (!(error instanceof Refusal))
          this.options.log.error({ err: error }, `A ${command.type} command has failed.`);
        throw error instanceof HostRefusal ? error : new HostRefusal(messageOf(error));
      });
    return this.#isRepeatable(command) ? perform() : this.#replies.once(id, perform);
  }

  async #perform(command: Command, fromMaster: boolean): Promise<Reply> {
    const { committed, fleet, held, reconciler, advance } = this.options;
    switch (command.type) {
      case 'ping':
        return {};
      case 'execute':
        return this.#execute(command, fromMaster);
      case 'preview':
        return preview(committed.model, command.proposal, this.#scope(command.proposal.caller), fleet);
      case 'prepare':
        return this.#prepare(command, fromMaster);
      case 'rest':
        held.find(command.transaction)?.setResting(command.resting);
        return {};
      case 'update':
        return {
          outcome: await withJvmState(fleet, command.server, () =>
            held.get(command.transaction).update(command.server),
          ),
        };
      case 'revert':
        await (held.find(command.transaction)?.revert(command.server) ?? this.#revertAdopted(command.server));
        return {};
      case 'stage':
        await held.get(command.transaction).stage();
        return {};
      case 'commit':
        advance(command);
        await held.conclude(command.transaction, 'commit');
        return {};
      case 'abort':
        await held.conclude(command.transaction, 'abort');
        return {};
      case 'settle':
        await reconciler.settle(command.server, command.turn);
        return {};
    }
  }

  async #execute(command: Command & { type: 'execute' }, fromMaster: boolean): Promise<Reply> {
    const { operation, caller } = command;
    if (kindOf(DOMAIN, operation) === 'write')
      throw new HostRefusal(`${operation.name} needs a transaction.`);
    if (this.#retired && !this.#isRepeatable(command)) throw new HostRefusal(RETIRED);
    const { mounted } = this.options.committed.model;
    const { result, headers } = await runOnHost(mounted, operation, this.#scope(caller));
    const isServers = operation.address[1]?.[0] === 'server';
    return { answers: this.#withState([{ result, headers }], fromMaster && !isServers) };
  }

  async #prepare(
    { transaction, proposal }: Command & { type: 'prepare' },
    fromMaster: boolean,
  ): Promise<Reply> {
    const { held, reconciler, onLateFailure } = this.options;
    // The link is about to close. The master then asks the next controller, where a refusal would undo the change.
    if (this.#retired) return new Promise(() => undefined);
    const known = held.find(transaction);
    const change =
      known ??
      new PendingChange(proposal, {
        ...this.options,
        holder: { transaction, fromMaster },
        scope: this.#scope(proposal.caller),
        onLocking: (keys) => fromMaster || held.refuseInDoubt(keys),
        onLateFailure: (server, reason) => onLateFailure({ transaction, server, reason }, fromMaster),
      });
    if (!known) held.hold(transaction, change, fromMaster, proposal.caller);
    const reply = await change.prepare().finally(() => {
      // A verdict that overtook it may have found its servers locked.
      if (!held.has(transaction)) reconciler.reconcile();
    });
    const warnings = [
      ...(reply.warnings ?? []),
      ...untimedWarnings(proposal, reply, this.#scope(proposal.caller)),
    ];
    return {
      ...reply,
      warnings,
      answers: this.#withState(reply.answers ?? [], fromMaster, change.needsReload),
    };
  }

  /** The controller has restarted since the update, and the server's record has kept its trial open. */
  async #revertAdopted(name: string): Promise<void> {
    const { fleet, reconciler } = this.options;
    const lease = await fleet.locks.acquire([name]);
    try {
      if (fleet.isRunning(name)) await fleet.server(name).revert();
    } catch (error) {
      if (!(error instanceof Interrupted)) throw error;
    } finally {
      lease.release();
      reconciler.reconcile();
    }
  }

  /** A slave's state travels with its answers. At a controller's own port it heads the whole response. */
  #withState(answers: readonly Answer[], toMaster: boolean, needsReload = false): readonly Answer[] {
    const { scope, committed } = this.options;
    const travels = toMaster && !scope.controller.master;
    return travels && (needsReload || committed.needsReload) ? answers.map(withReloadRequired) : answers;
  }

  /** What Reeve does not declare counts as a read, but a WildFly server may act on it. */
  #isRepeatable(command: Command): boolean {
    return isRepeatable(command) && !(command.type === 'execute' && mayAct(command.operation));
  }

  #scope(caller: Caller): Scope {
    return { ...this.options.scope, caller };
  }
}
