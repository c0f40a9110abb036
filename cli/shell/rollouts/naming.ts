import { Refusal } from '../../../shared/errors.ts';
import { hasEnded, type Rollout } from './rollout.ts';
import { listing } from './report.ts';

/**
 * The rollout that an id, the start of one, or a group stands for. One that is under way wins over those
 * that have ended. A group such as `db` is never taken for the start of an id.
 */
export function rolloutNamed(
  name: string | undefined,
  all: readonly Rollout[],
  groups: readonly string[],
): Rollout | undefined {
  if (name === undefined) return current(all, 'Several rollouts are under way.');
  const exact = all.find(({ id }) => id === name);
  if (exact) return exact;
  const ofGroup = all.filter((rollout) => rollout.groups.includes(name));
  if (ofGroup.length > 0 || groups.includes(name))
    return current(ofGroup, `Group ${name} has several rollouts under way.`);
  const fitting = all.filter(({ id }) => id.startsWith(name));
  return only(fitting, `Several ids begin with ${name}.`);
}

function current(rollouts: readonly Rollout[], ambiguity: string): Rollout | undefined {
  const underWay = rollouts.filter((rollout) => !hasEnded(rollout));
  return only(underWay, ambiguity) ?? rollouts.toSorted((a, b) => (a.endTime ?? 0) - (b.endTime ?? 0)).at(-1);
}

function only(rollouts: readonly Rollout[], ambiguity: string): Rollout | undefined {
  if (rollouts.length > 1) throw new Refusal([`${ambiguity} Name one:`, ...listing(rollouts)].join('\n'));
  return rollouts[0];
}
