// Stored rollout plans are kept as WildFly keeps them: all in one entry of the content repository, in
// the text form of values, with only its hash in domain.xml.
import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { Logger } from 'pino';
import { messageOf } from '../../shared/errors.ts';
import type { Address } from '../../shared/model/address.ts';
import {
  childrenOf,
  resource,
  type Resource,
  resourceAt,
  withResource,
} from '../../shared/model/resource.ts';
import type { ContentRepository } from '../../shared/storage/content.ts';
import { fromText } from '../../shared/values/read-text.ts';
import { toText } from '../../shared/values/text.ts';
import { field, isObject } from '../../shared/values/value.ts';

export const PLANS: Address = [['management-client-content', 'rollout-plans']];

/** Holders that were read from their hash. WildFly may have spelt the same plans otherwise. */
const asStored = new WeakSet<Resource>();

/** A tree as read from the file, with the plans that its hash stands for. */
export async function loadPlans(tree: Resource, content: ContentRepository, log: Logger): Promise<Resource> {
  const loaded = await withPlans(tree, content, log);
  asStored.add(resourceAt(loaded, PLANS) ?? resource());
  return loaded;
}

async function withPlans(tree: Resource, content: ContentRepository, log: Logger): Promise<Resource> {
  const holder = resourceAt(tree, PLANS) ?? resource();
  const hash = field(holder.attributes, 'hash');
  const held = resourceAt(tree, PLANS) ? tree : withResource(tree, PLANS, holder);
  if (!(hash instanceof Uint8Array)) return held;
  try {
    const plans = fromText(await readFile(content.path(Buffer.from(hash).toString('hex')), 'utf8'));
    return Object.entries(isObject(plans) ? plans : {}).reduce(
      (next, [name, plan]) =>
        withResource(next, [...PLANS, ['rollout-plan', name]], resource({ content: plan })),
      held,
    );
  } catch (error) {
    log.warn(`The stored rollout plans cannot be read, so there are none: ${messageOf(error)}`);
    return held;
  }
}

/** `after`, with a hash that matches its plans. */
export function withPlansHash(before: Resource, after: Resource): Resource {
  const holder = resourceAt(after, PLANS);
  if (!holder || asStored.has(holder) || plansOf(before) === plansOf(after)) return after;
  const hash = plansOf(after).size > 0 && createHash('sha1').update(textOf(after)).digest();
  return withResource(after, PLANS, { ...holder, attributes: hash ? { hash } : {} });
}

export async function savePlans(
  before: Resource,
  after: Resource,
  content: ContentRepository,
): Promise<void> {
  const holder = resourceAt(after, PLANS);
  if (!holder || asStored.has(holder)) return;
  if (plansOf(before) !== plansOf(after) && plansOf(after).size > 0) await content.add([textOf(after)]);
}

function plansOf(tree: Resource): ReadonlyMap<string, Resource> {
  return childrenOf(resourceAt(tree, PLANS), 'rollout-plan');
}

function textOf(tree: Resource): Buffer {
  const plans = [...plansOf(tree)].map(([name, plan]) => [name, field(plan.attributes, 'content')] as const);
  return Buffer.from(toText(Object.fromEntries(plans)));
}
