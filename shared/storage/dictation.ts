// A tree holds no comments and no layout. One that is to replace its file whole has that text kept beside it.
import type { Resource } from '../model/resource.ts';

const texts = new WeakMap<Resource, Uint8Array>();

/** An equal tree that is saved as `text`, with only what it has beyond that spliced in. */
export function dictated(tree: Resource, text: Uint8Array): Resource {
  const root = { ...tree };
  texts.set(root, text);
  return root;
}

export function dictationOf(tree: Resource): Uint8Array | undefined {
  return texts.get(tree);
}
