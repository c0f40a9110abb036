// What a host adds to its replies where WildFly servers differ from processes.
import { enumerate } from '../../shared/engine/errors.ts';
import type { Proposal, Reply, UpdateOutcome } from '../../shared/link/commands.ts';
import type { Scope } from '../../shared/model/scope.ts';
import type { ServerAccess } from '../../shared/model/server-access.ts';
import { heedsTimeouts, NO_WAITING } from '../../shared/operations/server-timeouts.ts';

/** The outcome of an update, with WildFly's own word that it needs a reload or a restart. */
export async function withJvmState(
  servers: ServerAccess,
  server: string,
  update: () => Promise<UpdateOutcome>,
): Promise<UpdateOutcome> {
  const before = servers.status(server).jvm?.processState;
  const outcome = await update();
  const after = servers.status(server).jvm?.processState;
  if (outcome !== 'updated' || after === undefined) return outcome;
  return after === before ? `still-${after}` : after;
}

/** The master cannot know which servers of a restart make nothing of its timeout. */
export function untimedWarnings({ actions }: Proposal, { servers = [] }: Reply, scope: Scope): string[] {
  const timed = actions.filter((action) => action.type === 'restart' && action.drainTime);
  const labels = servers
    .filter(({ group }) => timed.some((action) => (action.group ?? group) === group))
    .filter(({ name }) => !heedsTimeouts(scope, name))
    .map(({ name }) => `${scope.controller.hostName}/${name}`);
  return labels.length === 0
    ? []
    : [`'suspend-timeout' has no effect on ${enumerate(labels)}. ${NO_WAITING}`];
}
