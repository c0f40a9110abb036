import { field, isList, type Value } from '../../../shared/values/value.ts';
import { fieldsOf, plainText } from '../results.ts';
import type { Shell } from '../shell.ts';
import { batchSteps } from './inventory.ts';

/** The groups that run HAProxy, once the lines of the open batch have run. */
export async function balancerGroups(shell: Shell): Promise<string[]> {
  const [groups, profiles] = await Promise.all([
    shell.children([], 'server-group'),
    shell.children([], 'profile'),
  ]);
  const runtimes = new Map<string, Value>();
  for (const [name, profile] of profiles) {
    if (!fieldsOf(field(profile, 'subsystem')).has('runtime')) continue;
    runtimes.set(name, (await shell.children([['profile', name]], 'subsystem')).get('runtime') ?? null);
  }
  for (const { address, name, parameters } of batchSteps(shell)) {
    const [[type, own = ''] = [], child] = address;
    if (name !== 'add') continue;
    if (!child && type === 'server-group') groups.set(own, parameters);
    if (!child && type === 'profile') profiles.set(own, parameters);
    if (type === 'profile' && address.length === 2 && child?.[1] === 'runtime') runtimes.set(own, parameters);
  }

  const isBalancing = (profile: string, seen: readonly string[]): boolean => {
    if (runtimes.has(profile)) return field(runtimes.get(profile), 'type') === 'haproxy';
    const includes = field(profiles.get(profile), 'includes');
    if (seen.includes(profile) || !isList(includes)) return false;
    return includes.some((included) => isBalancing(plainText(included), [...seen, profile]));
  };
  return [...groups].flatMap(([name, group]) =>
    isBalancing(plainText(field(group, 'profile')), []) ? name : [],
  );
}
