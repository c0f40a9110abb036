import { Refusal } from '../errors.ts';
import { nearestName } from '../files/nearest-name.ts';
import type { Binding } from './binding.ts';
import { splitPath, XmlFault, type XmlElement } from './element.ts';
import { mappedPlaces } from './notices.ts';
import { keptNamesIn, lifetimeOf } from './vocabulary.ts';

export const NEWEST_SCHEMA = 20;

const OWN_NAMESPACES = 'urn:reeve:';

/** The version in a root element's namespace, as in 4.2. */
export function schemaVersion(root: XmlElement, { paths: [expected] }: Binding): number {
  if (root.name !== expected) {
    throw new XmlFault(
      root,
      `the root element must be <${expected}>, not <${root.name}>. Is this the right file?`,
    );
  }
  const version = /^urn:jboss:domain:(?:(?:community|preview|experimental):)?(\d+\.\d+)$/.exec(
    root.namespace,
  );
  if (version) return Number(version[1]);
  throw new XmlFault(root, `<${expected}> needs a namespace such as xmlns="urn:jboss:domain:20.0".`);
}

/** Refuses the first element or attribute that no schema version has. WildFly's subsystems are not looked into. */
export function checkSpelling(root: XmlElement, binding: Binding): void {
  const mapped = [...mappedPlaces(binding)].map((place) => splitPath(`${root.name}/${place}`));
  const known = new Map<string, string[]>();
  for (const { element, path, name, at } of namesBelow(root, root.name)) {
    const names = known.get(path) ?? [
      ...mapped.filter(([outer]) => outer === path).map(([, last]) => last),
      ...keptNamesIn(path),
    ];
    known.set(path, names);
    if (!names.includes(name)) throw new XmlFault(at, misspelling(element, name, names));
  }
}

/** Refuses an edit that brings in what the file's schema version lacks, since WildFly would then refuse the file. */
export function checkFitsSchema(before: XmlElement, after: XmlElement, version: number): void {
  const had = placesIn(before);
  for (const place of placesIn(after)) {
    if (had.has(place)) continue;
    const { first, last } = lifetimeOf(place);
    const lack = `its schema version, ${version.toFixed(1)}, has no ${place}`;
    if (version > last) throw new Refusal(`${lack}. The last that has it is ${last.toFixed(1)}.`);
    if (version < first) {
      throw new Refusal(
        `${lack}. Stop the controller, and raise the xmlns of <${after.name}> to ` +
          `urn:jboss:domain:${first.toFixed(1)} or later.`,
      );
    }
  }
}

/** A child element's name, or an attribute's behind `@`, in the element at `path`. */
interface Name {
  readonly element: XmlElement;
  readonly path: string;
  readonly name: string;
  /** Where to point the reader. */
  readonly at: XmlElement;
}

function* namesBelow(element: XmlElement, path: string): Generator<Name> {
  for (const name of element.attributes.keys()) {
    if (name !== 'xmlns' && !name.includes(':')) yield { element, path, name: `@${name}`, at: element };
  }
  for (const child of element.children) {
    const isOurs = child.namespace === element.namespace || child.namespace.startsWith(OWN_NAMESPACES);
    // Whatever its namespace, only a subsystem can stand in a profile.
    if (isOurs || element.name === 'profile') yield { element, path, name: child.name, at: child };
    if (isOurs) yield* namesBelow(child, `${path}/${child.name}`);
  }
}

function placesIn(root: XmlElement): Set<string> {
  return new Set(Array.from(namesBelow(root, root.name), ({ path, name }) => `${path}/${name}`));
}

function misspelling(element: XmlElement, name: string, known: readonly string[]): string {
  const isAttribute = name.startsWith('@');
  const alike = [...new Set(known)].filter((each) => each.startsWith('@') === isAttribute).sort();
  const shown = (each: string): string => (isAttribute ? each.slice(1) : `<${each}>`);
  const fault = `<${element.name}> has no ${isAttribute ? 'attribute' : 'element'} ${shown(name.slice(0, 100))}.`;
  const nearest = nearestName(name, alike);
  if (nearest !== undefined) return `${fault} Did you mean ${shown(nearest)}?`;
  return alike.length === 0 ? `${fault} Remove it.` : `${fault} It can have ${alike.map(shown).join(', ')}.`;
}
