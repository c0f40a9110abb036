import type { GroupRecord } from '../rollout/group.ts';
import type { Draft } from './draft.ts';
import type { Transaction } from './transaction.ts';

/** Where a change that has committed went untried, or did not last, though no server counts as failed. */
export function commitWarnings(
  { skipped, lost }: Transaction,
  groups: readonly GroupRecord[],
  { changes }: Draft,
): string[] {
  const servers = groups.flatMap((group) => group.servers);
  const fate =
    changes.length > 0
      ? 'catches up when it returns'
      : 'its servers are left as they are, even when it returns';
  const away = skipped.map((host) => `Host ${host} is disconnected, and ${fate}.`);

  const died = servers.flatMap(({ host, server, state }) => {
    const failure = lost.find((it) => it.host === host && it.server === server);
    if (!failure || state !== 'updated') return [];
    return `The change is saved, but is not running on ${host}/${server}.\n${failure.reason}`;
  });

  const stopped = servers.filter(({ state }) => state === 'skipped');
  const names = stopped.map(({ host, server }) => `${host}/${server}`).join(', ');
  const untried = `The change is saved, but was not tried on servers that were stopped meanwhile: ${names}.`;
  return [...away, ...died, ...(stopped.length > 0 ? [untried] : [])];
}
