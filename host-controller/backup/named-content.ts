import { childrenOf, type Resource } from '../../shared/model/resource.ts';
import { field, isList, type Value } from '../../shared/values/value.ts';

/** All that a domain keeps in the content repository, in use or not: a name for messages, by hash. */
export function contentNamedBy(domain: Resource): Map<string, string> {
  const named = new Map<string, string>();
  const add = (hash: Value, name: string): void => {
    if (hash instanceof Uint8Array) named.set(Buffer.from(hash).toString('hex'), name);
  };
  for (const [name, { attributes }] of childrenOf(domain, 'deployment')) {
    const items = field(attributes, 'content');
    for (const item of isList(items) ? items : []) add(field(item, 'hash'), name);
  }
  for (const [name, overlay] of childrenOf(domain, 'deployment-overlay')) {
    for (const [path, { attributes }] of childrenOf(overlay, 'content')) {
      add(field(attributes, 'content'), `${path} of the overlay ${name}`);
    }
  }
  for (const { attributes } of childrenOf(domain, 'management-client-content').values()) {
    add(field(attributes, 'hash'), 'the stored rollout plans');
  }
  return named;
}
