import { createHash } from 'node:crypto';
import type { Operation } from '../../shared/model/operation.ts';
import type { Resource } from '../../shared/model/resource.ts';
import { toJson } from '../../shared/values/json.ts';
import type { Value } from '../../shared/values/value.ts';

const KEPT = 16;

/** The domain as it would be after a dry run's earlier requests. */
export interface Assumption {
  readonly committed: Resource;
  readonly tree: Resource;
  /** The writes to each host's own model, which only that host can apply. */
  readonly hostSteps: ReadonlyMap<string, readonly Operation[]>;
  /** The hashes of content that would be in the repository. */
  readonly unsent: ReadonlySet<string>;
}

/**
 * What the latest dry runs came to. Each line of a dry script repeats the lines before it, which would
 * otherwise fetch their URLs and ask WildFly again. All is forgotten with the revision that it built on.
 */
export class Assumptions {
  readonly #byRevision = new WeakMap<Resource, Map<string, Assumption>>();

  /** That for the most of these keys' requests, and how many those are. */
  longest(committed: Resource, keys: readonly string[]): [Assumption, number] {
    const known = this.#byRevision.get(committed);
    const index = keys.findLastIndex((key) => known?.has(key));
    const none = { committed, tree: committed, hostSteps: new Map(), unsent: new Set<string>() };
    return [known?.get(keys[index] ?? '') ?? none, index + 1];
  }

  keep(key: string, assumption: Assumption): void {
    const known = this.#byRevision.get(assumption.committed) ?? new Map<string, Assumption>();
    this.#byRevision.set(assumption.committed, known);
    known.delete(key);
    if (known.set(key, assumption).size > KEPT) known.delete(known.keys().next().value ?? key);
  }
}

/** For each request, a key that stands for it and all before it. */
export function keysOf(requests: readonly Value[]): string[] {
  const digest = createHash('sha256');
  return requests.map((request) => digest.update(toJson(request)).copy().digest('base64'));
}
