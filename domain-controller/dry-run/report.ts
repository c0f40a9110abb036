import { DOMAIN } from '../../shared/definitions/domain.ts';
import { STANDALONE } from '../../shared/definitions/standalone/server.ts';
import { difference } from '../../shared/diff/difference.ts';
import { resourceAt } from '../../shared/model/resource.ts';
import { allowance } from '../../shared/rollout/plan.ts';
import { HOLDER } from '../../shared/standalone/names.ts';
import { serverIn } from '../../shared/standalone/projection.ts';
import { isList, type Value, type ValueObject } from '../../shared/values/value.ts';
import type { GroupWaves } from '../rollout/waves.ts';
import type { Draft } from '../transaction/draft.ts';
import type { Outlook, ServerForecast } from './outlook.ts';

/** The result of a dry run for a change that would be accepted. docs/dry-runs.md has its fields. */
export function reportOn(outlook: Outlook, waits: readonly string[], unsent: Iterable<string>): ValueObject {
  const { plan, replies, servers, order, silent } = outlook;
  const ofHosts = [...replies.values()].flatMap(({ difference: own }) => (isList(own) ? own : []));
  return {
    changes: [...changesIn(plan.draft), ...ofHosts],
    servers: servers.toSorted(byPlace).map(serverValue),
    order: order.map(groupValue),
    'waits-for': waits,
    'not-checked': [
      ...[...unsent].map(
        (hash) => `The content ${hash} was only hashed: it may not unpack, or have no way to start.`,
      ),
      ...silent.map(
        (host) =>
          `Host ${host} runs an older Reeve, and gives no forecast. Its servers are missing from the order, ` +
          'and its own file from the changes.',
      ),
    ],
  };
}

function changesIn({ base, tree, changes }: Draft): Value[] {
  if (resourceAt(base, HOLDER)) return difference(STANDALONE, serverIn(base), serverIn(tree));
  const entries = difference(DOMAIN, base, tree);
  const textOnly = { address: [], change: 'changed', attributes: {}, xml: ['(only comments or layout)'] };
  return entries.length === 0 && changes.length > 0 ? [textOnly] : entries;
}

function serverValue({ group, host, server, effect, deployments, down }: ServerForecast): ValueObject {
  return { group, host, server, effect, deployments, down };
}

function groupValue({ step, plan, waves, holdsAfter }: GroupWaves): ValueObject {
  const { bakeTime = null, gate } = plan.canary ?? {};
  const canary = holdsAfter !== undefined && {
    batches: holdsAfter,
    'bake-time': bakeTime,
    ...(gate && { 'max-error-percentage': gate.maxErrorPercentage, 'min-requests': gate.minRequests }),
  };
  return {
    step,
    group: plan.name,
    batches: waves.map((wave) => wave.map(({ host, server }) => `${host}/${server}`)),
    'allowed-failures': allowance(plan, waves.flat().length),
    ...(canary && { canary }),
  };
}

function byPlace(a: ServerForecast, b: ServerForecast): number {
  const compare = (x: string, y: string): number => Number(x > y) - Number(x < y);
  return compare(a.group, b.group) || compare(a.host, b.host) || compare(a.server, b.server);
}
