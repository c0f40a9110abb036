// The content that models and configuration files name. To find too much is harmless, so neither search
// asks where in a model or a file a hash stands.
import { readdir, readFile, stat } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { codeOf } from '../../errors.ts';
import type { Resource } from '../../model/resource.ts';
import { CURRENT, historyFolderName, SNAPSHOTS, TIMESTAMP } from '../history/layout.ts';

const HASH_BYTES = 20;
const HASH = /(?<![\da-f])[\da-f]{40}(?![\da-f])/g;
const HISTORIES = ['domain', 'host', 'standalone'].map(historyFolderName);
/** Ends the way through links that form a circle. */
const DEEPEST = 4;

const known = new WeakMap<Resource, ReadonlySet<string>>();

/** Trees share most of their resources, so a new revision costs only what has changed. */
export function namedByTree(tree: Resource): ReadonlySet<string> {
  let hashes = known.get(tree);
  if (!hashes) {
    const children = [...tree.children.values()].flatMap((siblings) => [...siblings.values()]);
    hashes = new Set([...hashesIn(tree.attributes), ...children.flatMap((child) => [...namedByTree(child)])]);
    if (children.length > 0) known.set(tree, hashes);
  }
  return hashes;
}

/**
 * Reads these files, and in these folders whatever has `.xml` in its name and every snapshot, but not the
 * history's numbered versions. Rejects if one cannot be read, since it may name anything.
 */
export async function namedByFiles(paths: readonly string[]): Promise<Set<string>> {
  const hashes = new Set<string>();
  for (const path of new Set(paths)) {
    for await (const file of filesAt(path, 0)) {
      const bytes = await readFile(file, 'latin1').catch(unlessGone);
      // Without its zero bytes, the ASCII in UTF-16 reads as in any other encoding.
      for (const hash of bytes?.replaceAll('\0', '').toLowerCase().match(HASH) ?? []) hashes.add(hash);
    }
  }
  return hashes;
}

function hashesIn(value: unknown): string[] {
  if (value instanceof Uint8Array)
    return value.length === HASH_BYTES ? [Buffer.from(value).toString('hex')] : [];
  return typeof value === 'object' && value !== null ? Object.values(value).flatMap(hashesIn) : [];
}

async function* filesAt(path: string, depth: number, isWanted = true): AsyncIterable<string> {
  const facts = await stat(path).catch(unlessGone);
  if (facts?.isFile() && isWanted) yield path;
  if (!facts?.isDirectory() || depth === DEEPEST) return;
  const folder = basename(path);
  const isHistory = HISTORIES.includes(folder);
  const isOwn = depth === 0 || isHistory || folder === SNAPSHOTS;
  // A folder of keys, or lost+found, is often closed to the controller.
  const names = await readdir(path).catch((error: unknown) =>
    !isOwn && codeOf(error) === 'EACCES' ? undefined : unlessGone(error),
  );
  for (const name of names ?? []) {
    if (isHistory && (name === CURRENT || TIMESTAMP.test(name))) continue;
    yield* filesAt(join(path, name), depth + 1, folder === SNAPSHOTS || /\.xml/i.test(name));
  }
}

function unlessGone(error: unknown): undefined {
  if (codeOf(error) !== 'ENOENT') throw error;
  return undefined;
}
