import { duration } from '../terminal/duration.ts';
import { harmless } from '../terminal/harmless.ts';
import { table } from '../terminal/table.ts';
import { hasEnded, type Rollout, type Turn, updatedCount } from './rollout.ts';
import { headline, share, shortId, standstill, trials } from './wording.ts';

const LIST_HEADINGS = ['ID', 'STATE', 'UPDATED', 'GROUPS', 'TIME', 'BY', 'CHANGE'];
const SERVER_HEADINGS = ['GROUP', 'HOST', 'SERVER', 'STATE', 'CANARY'];

/** A row for each. Every row has every cell, and only the last may hold spaces, so awk finds a column. */
export function listing(rollouts: readonly Rollout[]): string[] {
  const rows = rollouts.map((rollout) => [
    shortId(rollout.id),
    rollout.state,
    `${updatedCount(rollout)}/${rollout.servers.length}`,
    rollout.groups.join(',') || '-',
    duration(rollout.elapsed),
    rollout.caller,
    rollout.title,
  ]);
  return table([LIST_HEADINGS, ...rows]);
}

/** A few lines for each rollout that is under way. */
export function overview(rollouts: readonly Rollout[]): string {
  const lines = rollouts.flatMap((rollout) => {
    const { servers, groups } = rollout;
    const progress = servers.length > 0 ? [`It has updated ${share(rollout)} in ${groups.join(', ')}.`] : [];
    const reason = standstill(rollout, rollouts).filter((line) => line !== headline(rollout));
    return [headline(rollout), ...[...progress, ...trials(rollout), ...reason].map((line) => `  ${line}`)];
  });
  return harmless(lines.join('\n'));
}

/** All that is known of one rollout. `others` are those that it may wait for. */
export function report(rollout: Rollout, others: readonly Rollout[]): string {
  const { id, title, caller, state, startTime, elapsed, servers, failure, warnings } = rollout;
  const began = new Date(startTime).toISOString().replace(/\.\d+Z$/, 'Z');
  const facts = table([
    ['Rollout:', id],
    ['Change:', title],
    ['Started:', `${began} by ${caller}`],
    ['State:', `${state}, after ${duration(elapsed)}`],
  ]);
  const reason = standstill(rollout, others);
  const waits = reason.length > 0 ? reason : rollout.waitingFor.map((what) => `Waiting for ${what}`);
  const parts = [
    facts,
    servers.length > 0 ? table([SERVER_HEADINGS, ...servers.map(serverRow)]) : [],
    failure === undefined ? servers.flatMap((server) => server.failure ?? []) : [failure],
    warnings.map((warning) => `Warning: ${warning}`),
    hasEnded(rollout) ? [] : [...trials(rollout), ...waits],
  ];
  return harmless(parts.flatMap((lines) => (lines.length > 0 ? lines.join('\n') : [])).join('\n\n'));
}

/** How a rollout has ended. */
export function ending(rollout: Rollout): string {
  const { state, failure, elapsed } = rollout;
  if (state !== 'saved') return [headline(rollout), failure ?? []].flat().join('\n');
  return `${headline(rollout)} It has updated ${share(rollout)} in ${duration(elapsed)}.`;
}

function serverRow({ group, host, server, state, isCanary }: Turn): string[] {
  return [group, host, server, state, isCanary ? 'yes' : '-'];
}
