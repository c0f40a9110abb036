import type { RolloutPlan } from '../../shared/rollout/plan.ts';
import { Rollout, type RolloutEffect, type RolloutEvent, type Target } from '../rollout/rollout.ts';

export interface HostFault {
  readonly message: string;
  /** The index of the host's own step that it refused. */
  readonly step?: number;
}

/** Why a transaction was undone. */
export type Cause =
  | { readonly type: 'domain'; readonly message: string }
  | { readonly type: 'hosts'; readonly faults: ReadonlyMap<string, HostFault> }
  | { readonly type: 'servers' }
  | { readonly type: 'cancelled'; readonly message: string };

export type TransactionEvent =
  | RolloutEvent
  | { readonly type: 'recorded' }
  | { readonly type: 'prepared'; readonly host: string; readonly targets: readonly Target[] }
  | { readonly type: 'staged'; readonly host: string }
  | { readonly type: 'refused'; readonly host: string; readonly fault: HostFault }
  | { readonly type: 'disconnected'; readonly host: string }
  /** The journal or the store could not do what was asked. */
  | { readonly type: 'store-failed'; readonly message: string }
  /** Has no effect once the verdict is being written. */
  | { readonly type: 'cancelled'; readonly message: string }
  /** The verdict is on disk, and the hosts have been told. */
  | { readonly type: 'concluded' };

export type ServerFailure = Extract<RolloutEvent, { type: 'failed' }>;

export type TransactionEffect =
  | RolloutEffect
  | { readonly type: 'record-intent' }
  | { readonly type: 'prepare' | 'stage'; readonly host: string }
  | { readonly type: 'record-rollout'; readonly plan: RolloutPlan; readonly targets: readonly Target[] }
  | { readonly type: 'commit' | 'abort' | 'answer' };

export interface Participants {
  readonly hosts: readonly string[];
  /** Those whose own subtree is changed. The change cannot go on without them. */
  readonly owners: readonly string[];
  /** Those that the change is for, and that are not connected. */
  readonly away?: readonly string[];
  /** Absent for every group at once. */
  readonly plan?: RolloutPlan;
}

export type Phase =
  | 'recording-intent'
  | 'preparing'
  | 'recording-rollout'
  | 'rolling'
  | 'staging'
  | 'committing'
  | 'aborting'
  | 'done';

/**
 * One change, from its intent to its verdict, with no I/O: events in, effects out.
 *
 * No host hears of it before its intent is recorded, and no server is touched before every host has
 * accepted it. Whatever fails after that rolls the servers back before the hosts are told to let go.
 */
export class Transaction {
  phase: Phase = 'recording-intent';
  /** Set once it is certain that the change will not commit. */
  cause?: Cause;
  rollout?: Rollout;
  /** Hosts that were away, or dropped out before they had accepted. They catch up when they return. */
  readonly skipped: string[];
  /** Servers that died on the change when it was too late to call it off. Their hosts took them back. */
  readonly lost: ServerFailure[] = [];

  readonly #participants: Participants;
  readonly #awaited = new Set<string>();
  readonly #faults = new Map<string, HostFault>();
  readonly #targets: Target[] = [];

  constructor(participants: Participants) {
    this.#participants = participants;
    this.skipped = [...(participants.away ?? [])];
  }

  start(): TransactionEffect[] {
    return [{ type: 'record-intent' }];
  }

  handle(event: TransactionEvent): TransactionEffect[] {
    switch (event.type) {
      case 'recorded':
        if (this.phase === 'recording-intent') return this.#ask('prepare', this.#participants.hosts);
        return this.phase === 'recording-rollout' ? this.#roll((rollout) => rollout.start()) : [];
      case 'prepared':
      case 'staged':
      case 'refused':
      case 'disconnected':
        return this.#hear(event);
      case 'store-failed':
        if (!['recording-intent', 'recording-rollout', 'committing'].includes(this.phase)) return [];
        return this.#undo({ type: 'domain', message: event.message });
      case 'cancelled':
        return ['committing', 'aborting', 'done'].includes(this.phase) ? [] : this.#undo(event);
      case 'concluded':
        this.phase = 'done';
        return [{ type: 'answer' }];
      default:
        if (event.type === 'failed' && this.phase === 'committing') this.lost.push(event);
        return this.phase === 'rolling' || this.phase === 'staging'
          ? this.#roll((rollout) => rollout.handle(event))
          : [];
    }
  }

  #ask(type: 'prepare' | 'stage', hosts: readonly string[]): TransactionEffect[] {
    this.phase = type === 'prepare' ? 'preparing' : 'staging';
    for (const host of hosts) this.#awaited.add(host);
    return hosts.length > 0 ? hosts.map((host) => ({ type, host })) : this.#allHeard();
  }

  #hear(
    event: Extract<TransactionEvent, { type: 'prepared' | 'staged' | 'refused' | 'disconnected' }>,
  ): TransactionEffect[] {
    const { host } = event;
    if (!this.#awaited.delete(host)) return [];
    if (event.type === 'prepared') this.#targets.push(...event.targets);
    if (event.type === 'refused') this.#faults.set(host, event.fault);
    if (event.type === 'disconnected') {
      if (!this.#participants.owners.includes(host)) this.skipped.push(host);
      else this.#faults.set(host, { message: `Host ${host} disconnected during a change to its own model.` });
    }
    return this.#awaited.size === 0 ? this.#allHeard() : [];
  }

  #allHeard(): TransactionEffect[] {
    if (this.#faults.size > 0) return this.#undo({ type: 'hosts', faults: this.#faults });
    if (this.phase === 'preparing') return this.#planRollout();
    this.phase = 'committing';
    return [{ type: 'commit' }];
  }

  #planRollout(): TransactionEffect[] {
    const targets = this.#targets;
    if (targets.length === 0) return this.#ask('stage', this.#participants.owners);

    const groups = [...new Set(targets.map(({ group }) => group))].sort();
    const plan = this.#participants.plan ?? {
      steps: [groups.map((name) => ({ name, rolling: false }))],
      rollbackAcrossGroups: true,
    };
    const named = new Set(plan.steps.flat().map(({ name }) => name));
    const missing = groups.filter((group) => !named.has(group));
    if (missing.length > 0) {
      const message =
        `The change affects running servers in groups that the rollout plan leaves out: ` +
        `${missing.join(', ')}. Add them to the plan.`;
      return this.#undo({ type: 'domain', message });
    }
    this.rollout = new Rollout(plan, targets);
    this.phase = 'recording-rollout';
    return [{ type: 'record-rollout', plan, targets }];
  }

  #roll(step: (rollout: Rollout) => RolloutEffect[]): TransactionEffect[] {
    if (!this.rollout) return [];
    const effects = step(this.rollout);
    const { verdict } = this.rollout;
    if (verdict === 'commit' && this.phase === 'staging') return effects;

    // A late failure reopens a rollout whose files are being staged. They are staged again after it.
    this.#awaited.clear();
    this.#faults.clear();
    this.phase = 'rolling';
    if (verdict === undefined) return effects;
    if (verdict === 'commit') return [...effects, ...this.#ask('stage', this.#participants.owners)];
    this.cause ??= { type: 'servers' };
    this.phase = 'aborting';
    return [...effects, { type: 'abort' }];
  }

  #undo(cause: Cause): TransactionEffect[] {
    this.cause = cause.type === 'hosts' ? { ...cause, faults: new Map(cause.faults) } : cause;
    if (this.rollout)
      return this.#roll((rollout) => (cause.type === 'cancelled' ? rollout.cancel() : rollout.callOff()));
    this.#awaited.clear();
    this.phase = 'aborting';
    return [{ type: 'abort' }];
  }
}
