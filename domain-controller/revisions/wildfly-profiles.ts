// No operations lead from one text of a subsystem to another, so a WildFly server takes it at its next start.
import type { ActiveScope } from '../../shared/activities.ts';
import { enumerate } from '../../shared/engine/errors.ts';
import { type AdminModel, NoAdminServer } from '../../shared/model/admin-servers.ts';
import { OperationError } from '../../shared/model/operation.ts';
import { childrenOf, type Resource } from '../../shared/model/resource.ts';
import { allSubsystems, groupsOn, mayRunOnWildFly, modelOf, runsOnWildFly } from '../subsystems/profile.ts';
import { type Candidate, placeOf } from './checks.ts';

const ANY_READ = {
  name: 'read-children-names',
  address: [],
  parameters: { 'child-type': 'subsystem' },
  headers: {},
};

/** Boots an admin-only WildFly with each profile that may no longer hold together. Gives the warnings. */
export async function tryProfiles(
  candidate: Candidate,
  present: Resource,
  scope: ActiveScope,
): Promise<string[]> {
  const { tree } = candidate;
  const warnings: string[] = [];
  for (const profile of childrenOf(tree, 'profile').keys()) {
    if (!mayRunOnWildFly(tree, profile)) continue;
    const [old, next] = [
      childrenOf(present, 'profile').has(profile) && modelOf(present, profile),
      modelOf(tree, profile),
    ];
    const differing = differingSubsystems(old || undefined, next);
    if (scope.adminServers && runsOnWildFly(tree, profile, scope.machine)) {
      const isInDoubt = differing.length > 0 || (old && losesSurroundings(old, next));
      if (isInDoubt && Object.keys(next.subsystems).length > 0) await boot(candidate, next, scope);
      warnings.push(...restartAdvice(tree, profile, differing));
    } else if (differing.some((name) => [tree, present].some((it) => isKeptAsXml(it, profile, name)))) {
      warnings.push(
        `The master has no WildFly, so nothing has checked the subsystems of the profile ${profile}.`,
        ...restartAdvice(tree, profile, differing),
      );
    }
  }
  return warnings;
}

async function boot(candidate: Candidate, model: AdminModel, scope: ActiveScope): Promise<void> {
  await scope.adminServers?.read(model, ANY_READ, scope.activity).catch((error: unknown) => {
    if (!(error instanceof NoAdminServer)) throw error;
    throw new OperationError(`${placeOf(candidate, [['profile', model.profile]])}: ${error.message}`);
  });
}

function differingSubsystems(old: AdminModel | undefined, next: AdminModel): string[] {
  const names = Object.keys({ ...old?.subsystems, ...next.subsystems });
  return names.filter((name) => old?.subsystems[name]?.digest !== next.subsystems[name]?.digest);
}

function isKeptAsXml(domain: Resource, profile: string, subsystem: string): boolean {
  return allSubsystems(domain, profile).get(subsystem)?.attributes.xml !== undefined;
}

function losesSurroundings({ surroundings: old }: AdminModel, { surroundings: next }: AdminModel): boolean {
  const kinds = Object.keys(old) as (keyof typeof old)[];
  return kinds.some((kind) => old[kind].some((name) => !next[kind].includes(name)));
}

function restartAdvice(tree: Resource, profile: string, differing: readonly string[]): string[] {
  const groups = [...groupsOn(tree, profile)].filter(([, own]) => own === profile).map(([group]) => group);
  if (differing.length === 0 || groups.length === 0) return [];
  const commands = groups.map(
    (group) => `  /server-group=${group}:restart-servers{rollout ${group}(rolling-to-servers=true)}`,
  );
  const subject = `Running WildFly servers take the change to ${enumerate(differing)} in the profile ${profile}`;
  return [[`${subject} only when they restart. To do that one at a time:`, ...commands].join('\n')];
}
