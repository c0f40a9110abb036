import type { Activities } from '../../shared/activities.ts';
import type { Roster } from '../hosts/roster.ts';
import { lockKeys, type Plan } from '../transaction/planning.ts';
import { holdersOf } from '../transaction/turnstile.ts';

/** Whom the write would wait for if it were sent now. */
export function waitsOf(plan: Plan, activities: Activities, roster: Roster): string[] {
  const hosts = roster.list().flatMap(({ name, presence, servers }) => {
    const own = servers.filter(({ group }) => plan.groups.has(group));
    if (presence === 'expected' && own.length > 0) return [`host ${name} to reconnect`];
    const moving = presence === 'connected' ? own.filter(({ progress }) => progress === 'moving') : [];
    return moving.map((server) => `host ${name} to settle server ${server.name}`);
  });
  return [...holdersOf(activities, lockKeys(plan)), ...hosts];
}
