import type { Change } from '../../shared/model/changes.ts';
import type { Action } from '../../shared/model/operation.ts';
import { childrenOf, type Resource } from '../../shared/model/resource.ts';
import { withIncludes } from '../../shared/spec/includes.ts';
import { field } from '../../shared/values/value.ts';

/**
 * The server groups whose specs a change may alter. It errs towards more, since it decides what is
 * locked; the hosts work out which servers really differ.
 */
export function groupsReached(
  domain: Resource,
  changes: readonly Change[],
  actions: readonly Action[] = [],
): Set<string> {
  const groups = [...childrenOf(domain, 'server-group')];
  const where = (holds: (group: Resource) => boolean): string[] =>
    groups.filter(([, group]) => holds(group)).map(([name]) => name);
  const deploying = (name: string): string[] => where((group) => childrenOf(group, 'deployment').has(name));

  const byChange = changes.flatMap(({ address: [top] }) => {
    switch (top?.[0]) {
      case undefined:
      case 'management-client-content':
        return [];
      case 'core-service':
        // A role must be revocable while its holder's rollout has the groups locked.
        return top[1] === 'management' ? [] : where(() => true);
      case 'server-group':
        return [top[1]];
      case 'deployment':
        return deploying(top[1]);
      case 'deployment-overlay':
        return where((group) => childrenOf(group, 'deployment-overlay').has(top[1]));
      case 'profile':
        return where((group) => {
          const profile = field(group.attributes, 'profile');
          return typeof profile === 'string' && withIncludes(domain, 'profile', profile).includes(top[1]);
        });
      default:
        // Any server may use an extension, a property, a path, an interface or, by its own choice, a socket binding group.
        return where(() => true);
    }
  });
  const byAction = actions.flatMap((action) => {
    if (action.group !== undefined) return [action.group];
    return action.type === 'redeploy' ? deploying(action.deployment) : where(() => true);
  });
  return new Set([...byChange, ...byAction]);
}
