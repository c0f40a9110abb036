import { OperationError } from '../../shared/model/operation.ts';
import { resource, type Resource } from '../../shared/model/resource.ts';
import type { RolloutPlan } from '../../shared/rollout/plan.ts';
import { planFor } from '../rollout/choice.ts';
import type { RolloutEffect } from '../rollout/events.ts';
import type { Target } from '../rollout/group.ts';
import { Rollout } from '../rollout/rollout.ts';
import type { Cause, HostFault, ServerFailure, TransactionEffect, TransactionEvent } from './events.ts';
import type { Standing } from './held-state.ts';

export interface Participants {
  readonly hosts: readonly string[];
  /** Those whose own subtree is changed. The change cannot go on without them. */
  readonly owners: readonly string[];
  /** Those that the change is for, and that are not connected. */
  readonly away?: readonly string[];
  /** Absent for the default plans of the groups in `domain`. */
  readonly plan?: RolloutPlan;
  readonly domain?: Resource;
  /** Throws an OperationError where the plan could not be carried out. */
  readonly check?: (plan: RolloutPlan, targets: readonly Target[]) => void;
  /** Where an earlier master left it. */
  readonly standing?: Standing;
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
  /** Hosts may have pledged their files, and only a verdict frees those. */
  hasStaged = false;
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
    const { away = [], standing } = participants;
    this.skipped = [...(standing?.skipped ?? away)];
    if (!standing) return;
    this.rollout = Rollout.restore(standing.rollout);
    this.phase = 'recording-rollout';
  }

  start(): TransactionEffect[] {
    if (!this.rollout) return [{ type: 'record-intent' }];
    return this.#roll((rollout) => rollout.carryOn(this.#participants.owners));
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
      case 'recheck-refused': {
        if (this.phase !== 'rolling') return [];
        const { host, fault } = event;
        const undoing = this.cause ? [] : this.#undo({ type: 'hosts', faults: new Map([[host, fault]]) });
        return [...undoing, ...this.handle({ type: 'rechecked', host })];
      }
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
    this.hasStaged ||= type === 'stage';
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

    const { plan: asked, domain = resource(), check } = this.#participants;
    try {
      const plan = planFor(
        asked,
        domain,
        targets.map(({ group }) => group),
      );
      check?.(plan, targets);
      this.rollout = Rollout.of(plan, targets);
      this.phase = 'recording-rollout';
      return [{ type: 'record-rollout', plan, targets }];
    } catch (error) {
      if (!(error instanceof OperationError)) throw error;
      return this.#undo({ type: 'domain', message: error.message });
    }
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
