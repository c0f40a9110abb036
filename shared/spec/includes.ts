import { childrenOf, type Resource } from '../model/resource.ts';
import { field, isList } from '../values/value.ts';

/**
 * The names of a profile or socket binding group and of all that it includes, each once. Each comes
 * after those that it includes, so `name` is last. A circle is not followed twice.
 */
export function withIncludes(domain: Resource, type: string, name: string): string[] {
  const seen = new Set<string>();
  const visit = (current: string): string[] => {
    if (seen.has(current)) return [];
    seen.add(current);
    const includes = field(childrenOf(domain, type).get(current)?.attributes, 'includes');
    const names = isList(includes) ? includes.filter((item) => typeof item === 'string') : [];
    return [...names.flatMap(visit), current];
  };
  return visit(name);
}
