import { DOMAIN } from '../../shared/definitions/domain.ts';
import { kindOf } from '../../shared/engine/engine.ts';
import { OperationError } from '../../shared/model/operation.ts';
import { childrenOf, type Resource } from '../../shared/model/resource.ts';
import type { RolloutPlan } from '../../shared/rollout/plan.ts';
import { statedRuntime } from '../../shared/spec/runtime-choice.ts';
import type { Balancers } from '../../shared/topology/balancer.ts';
import type { HostRegistry } from '../hosts/registry.ts';
import type { Roster } from '../hosts/roster.ts';
import type { Target } from '../rollout/group.ts';
import type { Plan } from './planning.ts';

/** From this version on, a host that crashes after it has staged its file can still commit it. */
const KEEPS_STAGED_FILE = 2;
/** From this one on, it can be asked again how a change stands. */
const ANSWERS_RECHECKS = 3;
const RUNS_BALANCERS = 3;

/** Refuses a change that needs more of a host than the protocol agreed with it has. */
export function checkProtocols({ draft, hostSteps }: Plan, roster: Roster): void {
  checkBalancers({ draft, hostSteps }, roster);
  const written = [...hostSteps]
    .filter(([, steps]) => steps.some(({ operation }) => kindOf(DOMAIN, operation) === 'write'))
    .map(([host]) => host);
  if (written.length + Number(draft.changes.length > 0) < 2) return;
  for (const host of written) {
    const protocol = roster.get(host)?.protocol ?? KEEPS_STAGED_FILE;
    if (protocol >= KEEPS_STAGED_FILE) continue;
    throw new OperationError(
      `Host ${host} speaks protocol ${protocol}, and cannot promise to save its host file together with ` +
        `another file. Change it in an operation of its own, or upgrade Reeve there. Nothing was changed.`,
    );
  }
}

/** A server becomes a balancer by being put in such a group, or by a change to its group's runtime. */
function checkBalancers({ draft, hostSteps }: Pick<Plan, 'draft' | 'hostSteps'>, roster: Roster): void {
  for (const { name, protocol, presence, servers } of roster.list()) {
    if (protocol >= RUNS_BALANCERS || presence !== 'connected') continue;
    const given = (hostSteps.get(name) ?? []).flatMap(({ operation: { address, parameters } }) => {
      const group = parameters.name === 'group' ? parameters.value : parameters.group;
      return address.at(-1)?.[0] === 'server-config' && typeof group === 'string' ? group : [];
    });
    const had = servers.map(({ group }) => group).filter((group) => !isBalancing(draft.base, group));
    const group = [...given, ...had].find((it) => isBalancing(draft.tree, it));
    if (group === undefined) continue;
    throw new OperationError(
      `Host ${name} speaks protocol ${protocol}, and cannot run HAProxy for group ${group}. ` +
        'Upgrade Reeve there, or use another host. Nothing was changed.',
    );
  }
}

function isBalancing(domain: Resource, group: string): boolean {
  const profile = childrenOf(domain, 'server-group').get(group)?.attributes.profile;
  return typeof profile === 'string' && statedRuntime(domain, profile) === 'haproxy';
}

/** Refuses a plan whose canaries could not be held or judged. */
export function checkRollout(
  { steps }: RolloutPlan,
  targets: readonly Target[],
  { hostSteps }: Pick<Plan, 'hostSteps'>,
  { hosts, balancers }: { readonly hosts: HostRegistry; readonly balancers?: Balancers },
): void {
  const tried = steps
    .flat()
    .filter(({ name, canary }) => canary && targets.some(({ group }) => group === name));
  if (tried.length > 0) checkCanHold([...hostSteps.keys(), ...targets.map(({ host }) => host)], hosts.roster);
  const blind = tried.find(({ name, canary }) => canary?.gate && !balancers?.cover(name));
  if (!blind) return;
  throw new OperationError(
    `The plan sets max-error-percentage for group ${blind.name}, and no running HAProxy routes to that ` +
      'group to count its errors. Add a route for it, or use a plan with no gate. Nothing was changed.',
  );
}

export function checkCanHold(hosts: readonly string[], roster: Roster): void {
  const old = hosts.find((host) => (roster.get(host)?.protocol ?? ANSWERS_RECHECKS) < ANSWERS_RECHECKS);
  if (old === undefined) return;
  throw new OperationError(
    `Host ${old} speaks protocol ${roster.get(old)?.protocol}, and cannot hold a change for a canary or ` +
      'a pause. Upgrade Reeve there. Nothing was changed.',
  );
}
