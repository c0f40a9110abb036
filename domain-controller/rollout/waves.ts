import type { UpdateOutcome } from '../../shared/link/commands.ts';
import type { GroupPlan, RolloutPlan } from '../../shared/rollout/plan.ts';
import type { ServerId } from '../../shared/topology/topology.ts';
import type { RolloutEffect } from './events.ts';
import { keyOf, type Target } from './group.ts';
import { Rollout } from './rollout.ts';

export interface GroupWaves {
  readonly plan: GroupPlan;
  /** Counted from 1. The groups of one step run side by side. */
  readonly step: number;
  /** The servers that move together, in order. */
  readonly waves: readonly (readonly Target[])[];
  /** After how many waves it waits for promotion. Absent where it does not. */
  readonly holdsAfter?: number;
}

/** The order that a rollout takes where every server succeeds, found by running one. */
export function waves(
  plan: RolloutPlan,
  targets: readonly Target[],
  outcomeOf: (server: ServerId) => UpdateOutcome = () => 'updated',
): GroupWaves[] {
  const rollout = Rollout.of(plan, targets);
  const found = new Map(rollout.groups.map((group) => [group, { waves: [] as Target[][] }]));
  const holds = new Map<GroupPlan, number>();
  const byKey = new Map(targets.map((target) => [keyOf(target), target]));

  for (let effects: RolloutEffect[] = rollout.start(); rollout.verdict === undefined;) {
    const moving = effects.flatMap((it) => (it.type === 'update' && byKey.get(keyOf(it))) || []);
    for (const [group, own] of found) {
      const wave = moving.filter((target) => target.group === group.plan.name);
      if (wave.length > 0) own.waves.push(wave);
    }
    effects = moving.flatMap((it) => rollout.handle({ ...it, type: 'updated', outcome: outcomeOf(it) }));
    for (const group of rollout.holding) {
      holds.set(group.plan, found.get(group)?.waves.length ?? 0);
      effects.push(...rollout.handle({ type: 'promoted', group: group.plan.name }));
    }
  }
  const steps = [...new Set(rollout.groups.map(({ step }) => step))];
  return [...found].map(([{ plan: own, step }, it]) => ({
    plan: own,
    step: steps.indexOf(step) + 1,
    waves: it.waves,
    holdsAfter: holds.get(own),
  }));
}
