import type { Definitions } from '../values/conform.ts';
import type { ValueObject } from '../values/value.ts';
import type { Declaration } from './places.ts';

/** The parameters of every operation that can descend into children. */
export const RECURSION: Definitions = {
  recursive: { type: 'BOOLEAN', description: 'Whether children are included, and theirs too.' },
  'recursive-depth': { type: 'INT', description: 'How many levels of children are included.', min: 0 },
  proxies: { type: 'BOOLEAN', description: 'Whether recursion enters hosts and servers.', default: false },
};

/** A depth alone turns recursion on, and `recursive=false` turns it off whatever the depth. */
export function depthOf({ recursive, 'recursive-depth': depth }: ValueObject): number {
  if (recursive === false) return 0;
  if (typeof depth === 'number') return depth;
  return recursive === true ? Infinity : 0;
}

/** The parameters for the next level down. */
export function deeper(options: ValueObject): ValueObject {
  const depth = depthOf(options);
  return depth === Infinity ? options : { ...options, 'recursive-depth': depth - 1 };
}

/** Whether children of this type stand for other processes. */
export function isProxy({ address }: Declaration, type: string): boolean {
  return ['/host', '/host/server'].includes(['', ...address.map(([step]) => step), type].join('/'));
}
