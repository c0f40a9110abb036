import { Refusal } from '../errors.ts';
import type { Binding } from './binding.ts';
import type { Layout } from './edit.ts';
import type { XmlElement } from './element.ts';
import type { SubsystemSchema, XmlCodec } from './mapping.ts';

/** The namespace that a new subsystem gets: one that the WildFly of the file's own time reads. */
export function namespaceFor({ urn, versions }: SubsystemSchema, { version }: Layout): string {
  const [, suitable] = versions.findLast(([domain]) => domain <= version) ?? versions[0] ?? [];
  return `${urn}:${suitable}`;
}

/** A value that has another form from `version` on. Either is read, and edited where it stands. */
export function changedIn(version: number, current: XmlCodec, older: XmlCodec): XmlCodec {
  return {
    covers: [...current.covers, ...older.covers],
    read: (element) => current.read(element) ?? older.read(element),
    write(element, value, layout) {
      const inUse = [current, older].find((codec) => codec.read(element) !== null);
      return (inUse ?? (versionOf(element) < version ? older : current)).write(element, value, layout);
    },
    saved: (value, name) => (older.saved ? older.saved(value, name) : value),
  };
}

export function refuseNewerType(parent: XmlElement, { definition: { type }, mapping }: Binding): void {
  refuseBefore(mapping.schema?.typesSince?.[type], parent, type);
}

export function refuseNewerAttribute(element: XmlElement, binding: Binding, name: string): void {
  const since = binding.mapping.schema?.attributesSince;
  refuseBefore(since?.[`${binding.definition.type}.${name}`] ?? since?.[name], element, `'${name}'`);
}

/** Raising the version unasked could change what the parts that Reeve does not model mean. */
function refuseBefore(first: number | undefined, element: XmlElement, what: string): void {
  if (first === undefined || versionOf(element) >= first) return;
  throw new Refusal(
    `${element.namespace} has no ${what}, which came with version ${first.toFixed(1)}. ` +
      "Leave it out, or raise the version in the subsystem's xmlns.",
  );
}

function versionOf({ namespace }: XmlElement): number {
  return Number(/:(\d+\.\d+)$/.exec(namespace)?.[1] ?? Infinity);
}
