import { Refusal } from '../errors.ts';
import type { AttributeDefinition } from '../model/definition.ts';
import { propertiesIn, XSI } from '../operations/namespaces.ts';
import { Property } from '../values/value.ts';
import { orNull } from '../xml/codecs.ts';
import { type Layout, withAttribute } from '../xml/edit.ts';
import type { XmlElement } from '../xml/element.ts';

type Write = (root: XmlElement, entries: Property[], layout: Layout) => XmlElement;

/** What the root element of either file declares. */
export const NAMESPACE_ATTRIBUTES: Readonly<Record<string, AttributeDefinition>> = {
  namespaces: declared(
    "The prefixes on the file's root element, each with its namespace.",
    prefixesOf,
    withPrefixes,
  ),
  'schema-locations': declared(
    "The namespaces in the file's schemaLocation, each with its schema.",
    schemasOf,
    withSchemas,
  ),
};

function declared(
  description: string,
  read: (root: XmlElement) => Property[],
  write: Write,
): AttributeDefinition {
  return {
    type: 'LIST',
    description,
    default: [],
    readOnly: true,
    xml: {
      covers: [],
      read: (root) => orNull(read(root)),
      write: (root, value, layout) => write(root, propertiesIn(value), layout),
    },
  };
}

function prefixesOf({ attributes }: XmlElement): Property[] {
  return [...attributes]
    .filter(([name]) => name.startsWith('xmlns:'))
    .map(([name, uri]) => new Property(name.slice('xmlns:'.length), uri));
}

function schemasOf({ attributes }: XmlElement): Property[] {
  const [, pairs = ''] = [...attributes].find(([name]) => name.endsWith(':schemaLocation')) ?? [];
  const words = pairs.match(/\S+/g) ?? [];
  return words.flatMap((uri, index) => (index % 2 === 0 ? [new Property(uri, words[index + 1] ?? '')] : []));
}

function withPrefixes(root: XmlElement, entries: Property[], layout: Layout): XmlElement {
  const wanted = new Map(entries.map(({ name, value }) => [name, typeof value === 'string' ? value : '']));
  const prefixes = new Set([...prefixesOf(root).map(({ name }) => name), ...wanted.keys()]);
  return [...prefixes].reduce((edited, prefix) => {
    if (root.attributes.get(`xmlns:${prefix}`) !== wanted.get(prefix) && isUsed(root, prefix))
      throw new Refusal(`The file uses the prefix ${prefix}, so its declaration must stay as it is.`);
    return withAttribute(edited, `xmlns:${prefix}`, wanted.get(prefix), layout);
  }, root);
}

function isUsed({ prefix: own, attributes, children }: XmlElement, prefix: string): boolean {
  return (
    [own, ...attributes.keys()].some((name) => name.startsWith(`${prefix}:`)) ||
    children.some((child) => !child.attributes.has(`xmlns:${prefix}`) && isUsed(child, prefix))
  );
}

function withSchemas(root: XmlElement, entries: Property[], layout: Layout): XmlElement {
  const prefix = prefixesOf(root).find(({ value }) => value === XSI)?.name;
  if (prefix === undefined) {
    if (entries.length === 0) return root;
    throw new Refusal(
      `A schema location needs a prefix. First run add-namespace(namespace=xsi, uri="${XSI}").`,
    );
  }
  const pairs = entries.flatMap(({ name, value }) => [name, typeof value === 'string' ? value : '']);
  return withAttribute(root, `${prefix}:schemaLocation`, pairs.join(' ') || undefined, layout);
}
