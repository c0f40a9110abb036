// WildFly sends an operation to servers even where it changes nothing for them, and scripts that are
// run a second time look for each server's response all the same.
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { textOf } from '../../shared/engine/attributes.ts';
import { runOperation } from '../../shared/engine/engine.ts';
import { Refusal } from '../../shared/errors.ts';
import type { Operation } from '../../shared/model/operation.ts';
import { field, isList } from '../../shared/values/value.ts';
import type { Plan } from '../transaction/coordinator.ts';
import { groupsReached } from '../transaction/reach.ts';

export interface SettledServer {
  readonly group: string;
  readonly host: string;
  readonly server: string;
}

const UP_TO_DATE: Operation = {
  name: 'query',
  address: [
    ['host', '*'],
    ['server', '*'],
  ],
  parameters: { select: ['name', 'host', 'server-group'], where: { 'server-state': 'running' } },
  headers: {},
};

/** The servers that a committed request was meant for, and that already run what it asks. */
export async function settledServers(plan: Plan): Promise<SettledServer[]> {
  const groups = groupsMeant(plan);
  if (groups.size === 0) return [];
  try {
    const { result } = await runOperation(DOMAIN, plan.draft.tree, UP_TO_DATE, plan.write.scope);
    return (isList(result) ? result : [])
      .map((entry) => field(entry, 'result'))
      .map((server) => ({
        group: textOf(server, 'server-group') ?? '',
        host: textOf(server, 'host') ?? '',
        server: textOf(server, 'name') ?? '',
      }))
      .filter(({ group }) => groups.has(group));
  } catch (error) {
    // The change is saved, so a host that does not answer must not make it read as failed.
    if (error instanceof Refusal) return [];
    throw error;
  }
}

function groupsMeant({ write, draft }: Plan): ReadonlySet<string> {
  const { name, address } = write.request.operation;
  const type = address[0]?.[0];
  if (type === 'deployment-overlay' && (name === 'add' || name === 'remove'))
    return new Set(draft.tree.children.get('server-group')?.keys());
  const isRepeat =
    draft.changes.length === 0 &&
    draft.actions.length === 0 &&
    ['system-property', 'server-group', 'profile'].includes(type ?? '') &&
    (['deploy', 'undeploy', 'redeploy'].includes(name) ||
      (name === 'write-attribute' && isPassedOn(address)));
  return isRepeat ? groupsReached(draft.tree, [{ address, attributes: {} }]) : new Set();
}

function isPassedOn(address: Operation['address']): boolean {
  return address.some(([type]) => type === 'system-property' || type === 'subsystem');
}
