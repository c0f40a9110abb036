import type { Resource } from '../model/resource.ts';
import { parseXml } from '../xml/document.ts';
import { childrenNamed } from '../xml/element.ts';
import type { Resolved } from './resolved.ts';
import type { Json } from './server-spec.ts';

/** Parsing takes far longer than the rest of a spec, and a subsystem seldom changes. */
const rootLevels = new WeakMap<Resource, string | undefined>();

/**
 * Each declared subsystem, resolved. A foreign one is handed over as its text: it may hold expressions
 * that only the program that understands it can resolve.
 */
export function settingsOf(subsystems: ReadonlyMap<string, Resolved>): Record<string, Json> {
  return Object.fromEntries([...subsystems].map(([name, subsystem]) => [name, treeOf(subsystem)]));
}

export function rootLogLevel(logging: Resolved | undefined): string | undefined {
  if (!logging) return undefined;
  const xml = logging.raw('xml');
  if (typeof xml !== 'string') return logging.child('root-logger', 'ROOT')?.text('level');
  if (!rootLevels.has(logging.resource)) {
    const [root] = childrenNamed(parseXml(xml, logging.path), 'root-logger');
    const [level] = childrenNamed(root, 'level');
    rootLevels.set(logging.resource, level?.attributes.get('name'));
  }
  const level = rootLevels.get(logging.resource);
  return level && logging.resolve(level, 'The root log level');
}

function treeOf(source: Resolved): Json {
  const { attributes, children } = source.resource;
  const own = Object.keys(attributes).map((name): [string, Json] => [name, source.json(name)]);
  const below = [...children.keys()].map((type): [string, Json] => [
    type,
    Object.fromEntries(source.children(type).map((child) => [child.name, treeOf(child)])),
  ]);
  return Object.fromEntries([...own, ...below]);
}
