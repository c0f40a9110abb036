import type { AttributeDefinition } from '../model/definition.ts';
import { Property } from '../values/value.ts';
import { orNull } from '../xml/codecs.ts';
import type { XmlElement } from '../xml/element.ts';

/** What the root element of either file declares. */
export const NAMESPACE_ATTRIBUTES: Readonly<Record<string, AttributeDefinition>> = {
  namespaces: declared("The prefixes on the file's root element, each with its namespace.", prefixesOf),
  'schema-locations': declared(
    "The namespaces in the file's schemaLocation, each with its schema.",
    schemasOf,
  ),
};

function declared(description: string, read: (root: XmlElement) => Property[]): AttributeDefinition {
  return {
    type: 'LIST',
    description,
    default: [],
    readOnly: true,
    xml: { covers: [], read: (root) => orNull(read(root)), write: (root) => root },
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
