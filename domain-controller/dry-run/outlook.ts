import { type Forecast, HostRefusal, type Reply } from '../../shared/link/commands.ts';
import { OperationError } from '../../shared/model/operation.ts';
import type { Effect } from '../../shared/rollout/effects.ts';
import type { Balancers } from '../../shared/topology/balancer.ts';
import type { HostRegistry } from '../hosts/registry.ts';
import { planFor } from '../rollout/choice.ts';
import { type GroupWaves, waves } from '../rollout/waves.ts';
import type { Plan } from '../transaction/planning.ts';
import { checkRollout } from '../transaction/protocols.ts';
import type { Conclusion } from '../transaction/run.ts';
import type { Cause, HostFault } from '../transaction/events.ts';
import { Transaction } from '../transaction/transaction.ts';
import { commitWarnings } from '../transaction/warnings.ts';
import type { Previews } from './previews.ts';

/** These have no turn in the rollout, as far as is known. */
const WITHOUT_TURN: readonly string[] = ['skipped', 'away', 'unknown'] satisfies Effect[];

export interface ServerForecast extends Omit<Forecast, 'name'> {
  readonly host: string;
  readonly server: string;
}

/** What the hosts make of a planned write, and the rollout that follows from it. */
export interface Outlook {
  readonly plan: Plan;
  /** Why it would be undone before any server is touched. */
  readonly cause?: Cause;
  readonly replies: ReadonlyMap<string, Reply>;
  readonly away: readonly string[];
  /** The hosts that are too old to give a forecast. */
  readonly silent: readonly string[];
  readonly servers: readonly ServerForecast[];
  readonly order: readonly GroupWaves[];
}

export interface Around {
  readonly hosts: HostRegistry;
  readonly balancers?: Balancers;
}

export async function outlookOn(plan: Plan, around: Around, previews: Previews): Promise<Outlook> {
  const { hosts } = around;
  const { draft, hostSteps } = plan;
  const reachesAll = draft.changes.length > 0 || draft.actions.length > 0;
  const asked = [...new Set([...hostSteps.keys(), ...(reachesAll ? hosts.names() : [])])].sort();
  const away = reachesAll ? hosts.away() : [];
  const [replies, faults] = [new Map<string, Reply>(), new Map<string, HostFault>()];
  const settled = await Promise.allSettled(asked.map((host) => ask(host, plan, previews)));
  for (const [index, outcome] of settled.entries()) {
    const host = asked[index] ?? '';
    if (outcome.status === 'fulfilled') replies.set(host, outcome.value);
    else if (outcome.reason instanceof HostRefusal) faults.set(host, outcome.reason);
    else if (hostSteps.has(host))
      faults.set(host, { message: `Host ${host} disconnected during the dry run.` });
    else away.push(host);
  }

  const silent = [...replies.keys()].filter((host) => !previews.forecasts(host));
  const reported = (host: string, effect: Effect, groups: Iterable<string>): ServerForecast[] =>
    (hosts.roster.get(host)?.servers ?? [])
      .filter(({ group }) => [...groups].includes(group))
      .map(({ name, group }) => ({ host, server: name, group, effect, deployments: [], down: false }));
  const servers = [
    ...[...replies].flatMap(([host, { forecasts = [] }]) =>
      forecasts.map(({ name, ...forecast }) => ({ ...forecast, host, server: name })),
    ),
    ...silent.flatMap((host) => reported(host, 'unknown', replies.get(host)?.groups ?? [])),
    ...away.flatMap((host) => reported(host, 'away', draft.groups)),
  ];
  const known = { plan, replies, away, silent, servers, order: [] };
  if (faults.size > 0) return { ...known, cause: { type: 'hosts', faults } };
  try {
    return { ...known, order: orderOf(servers, plan, around) };
  } catch (error) {
    if (!(error instanceof OperationError)) throw error;
    return { ...known, cause: { type: 'domain', message: error.message } };
  }
}

/** As a transaction would end, were no server to take part. */
export function conclusionOf({ plan, cause, replies, away }: Outlook): Conclusion {
  const answers = new Map(plan.draft.answers);
  for (const [host, steps] of plan.hostSteps) {
    // An older host has answered the earlier steps too.
    const own = replies.get(host)?.answers?.slice(-steps.length);
    steps.forEach((step, index) => answers.set(step, own?.[index] ?? {}));
  }
  const warnings = [
    ...commitWarnings(new Transaction({ hosts: [], owners: [], away }), [], plan.draft),
    ...[...replies.values()].flatMap((reply) => reply.warnings ?? []),
  ];
  return { plan, cause, answers, groups: [], warnings: cause ? [] : warnings };
}

function ask(host: string, plan: Plan, previews: Previews): Promise<Reply> {
  const { activity, headers } = plan.write;
  const command = { type: 'preview', proposal: plan.proposalFor(host) } as const;
  const reply = previews.send(host, command, { deadline: headers.deadline });
  return activity.wait(`host ${host} to preview the change`, reply, host);
}

function orderOf(servers: readonly ServerForecast[], plan: Plan, around: Around): GroupWaves[] {
  const targets = servers.filter(({ effect }) => !WITHOUT_TURN.includes(effect));
  if (targets.length === 0) return [];
  const groups = targets.map(({ group }) => group);
  const chosen = planFor(plan.write.headers.plan, plan.draft.base, groups);
  checkRollout(chosen, targets, plan, around);
  return waves(chosen, targets, ({ host, server }) => {
    const target = targets.find((each) => each.host === host && each.server === server);
    return target?.effect === 'restart-required' ? 'restart-required' : 'updated';
  });
}
