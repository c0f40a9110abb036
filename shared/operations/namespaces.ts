import { textOf, withAttributes } from '../engine/attributes.ts';
import { choices } from '../engine/errors.ts';
import type { OperationDefinition, Place, ValueDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { field, isList, Property, type Value, type ValueObject } from '../values/value.ts';

export const XSI = 'http://www.w3.org/2001/XMLSchema-instance';

const PREFIX = word('The prefix.');
const URI = word('The namespace.');

export const NAMESPACE_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {
  'add-namespace': {
    description: "Declares a prefix on the file's root element.",
    kind: 'write',
    parameters: { namespace: PREFIX, uri: URI },
    run: (place, given) => {
      const prefix = wordIn(given, 'namespace');
      if (!/^(?!xml)[a-z_][\w.-]*$/i.test(prefix))
        throw new OperationError(
          `'${prefix}' cannot be an XML prefix. Use letters, digits, '_', '.' and '-'.`,
        );
      return {
        tree: withAttributes(place, adding(place, 'namespaces', new Property(prefix, wordIn(given, 'uri')))),
      };
    },
  },
  'remove-namespace': {
    description: "Removes a prefix from the file's root element.",
    kind: 'write',
    parameters: { namespace: PREFIX },
    run: (place, given) => ({ tree: removing(place, 'namespaces', wordIn(given, 'namespace')) }),
  },
  'add-schema-location': {
    description: "Adds a namespace and its schema to the file's schemaLocation.",
    kind: 'write',
    parameters: { uri: URI, 'schema-location': word('Where its schema is.') },
    run: (place, given) => {
      const location = new Property(wordIn(given, 'uri'), wordIn(given, 'schema-location'));
      const prefixes = propertiesIn(field(place.resource.attributes, 'namespaces'));
      const needed = prefixes.some(({ value }) => value === XSI)
        ? {}
        : adding(place, 'namespaces', new Property('xsi', XSI));
      return { tree: withAttributes(place, { ...needed, ...adding(place, 'schema-locations', location) }) };
    },
  },
  'remove-schema-location': {
    description: "Removes a namespace from the file's schemaLocation.",
    kind: 'write',
    parameters: { uri: URI },
    run: (place, given) => ({ tree: removing(place, 'schema-locations', wordIn(given, 'uri')) }),
  },
};

export function propertiesIn(value: Value): Property[] {
  return isList(value) ? value.filter((item) => item instanceof Property) : [];
}

function adding(place: Place, attribute: string, entry: Property): ValueObject {
  const entries = propertiesIn(field(place.resource.attributes, attribute));
  if (entries.some(({ name }) => name === entry.name))
    throw new OperationError(`${attribute} already has '${entry.name}'. Remove it first.`);
  return { [attribute]: [...entries, entry] };
}

function removing(place: Place, attribute: string, key: string): Place['tree'] {
  const entries = propertiesIn(field(place.resource.attributes, attribute));
  const rest = entries.filter(({ name }) => name !== key);
  if (rest.length === entries.length)
    throw new OperationError(`${attribute} has no '${key}'. ${choices(entries.map(({ name }) => name))}`);
  return withAttributes(place, { [attribute]: rest.length > 0 ? rest : null });
}

function wordIn(parameters: ValueObject, name: string): string {
  const text = textOf(parameters, name) ?? '';
  if (/\s/.test(text)) throw new OperationError(`${name} must not have white space in it.`);
  return text;
}

function word(description: string): ValueDefinition {
  return { type: 'STRING', description, required: true, min: 1 };
}
