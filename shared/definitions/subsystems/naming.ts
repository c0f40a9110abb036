import type { ResourceDefinition } from '../../model/definition.ts';
import type { Resource } from '../../model/resource.ts';
import { field } from '../../values/value.ts';
import { orNull, pairs } from '../../xml/codecs.ts';
import { textOf } from '../../xml/drafts.ts';
import { withName } from '../../xml/edit.ts';
import type { XmlCodec } from '../../xml/mapping.ts';
import { text, truth, word } from '../attributes.ts';
import { type Attributes, properties } from './attributes.ts';
import { replacing } from './operations.ts';
import { subsystem } from './subsystem.ts';

/** What each kind of binding must have, and what else its element has room for. */
const KINDS = new Map([
  ['simple', { needs: ['value'], takes: ['type'] }],
  ['object-factory', { needs: ['module', 'class'], takes: ['environment'] }],
  ['lookup', { needs: ['lookup'], takes: [] }],
  ['external-context', { needs: ['module', 'class'], takes: ['environment', 'cache'] }],
]);

const VALUE_TYPES = [
  ...['char', 'java.lang.Character', 'byte', 'java.lang.Byte', 'short', 'java.lang.Short'],
  ...['int', 'java.lang.Integer', 'long', 'java.lang.Long', 'float', 'java.lang.Float'],
  ...['double', 'java.lang.Double', 'boolean', 'java.lang.Boolean', 'java.lang.String', 'java.net.URL'],
];

const ELEMENT_NAME: XmlCodec = {
  covers: [],
  read: ({ name }) => name,
  write: (element, kind) => withName(element, textOf(kind) ?? element.name),
};

const ATTRIBUTES: Attributes = {
  'binding-type': word('The kind of binding.', {
    required: true,
    allowed: [...KINDS.keys()],
    xml: ELEMENT_NAME,
  }),
  value: text('The value of a simple binding.'),
  type: text('The Java type of that value.', { allowed: VALUE_TYPES }),
  module: text('The module of the class.'),
  class: text('The class of an object factory or an external context.'),
  lookup: text('The name that a lookup leads to.'),
  cache: truth('Whether an external context is made only once.'),
  environment: properties('Settings for the class.', pairs('environment/property')),
};

const BINDING: ResourceDefinition = {
  type: 'binding',
  description: 'A value or an object under a JNDI name.',
  attributes: ATTRIBUTES,
  operations: { rebind: replacing('Replaces all that the binding says.', ATTRIBUTES) },
  check: bindingFault,
  xml: { path: [...KINDS.keys()].map((kind) => `bindings/${kind}`) },
};

const REMOTE_NAMING: ResourceDefinition = {
  type: 'service',
  name: 'remote-naming',
  description: 'Lets remote clients of WildFly look names up.',
  attributes: {},
  xml: { path: 'remote-naming' },
};

export const NAMING = subsystem({
  name: 'naming',
  description: 'JNDI names.',
  extension: 'org.jboss.as.naming',
  attributes: {},
  children: [BINDING, REMOTE_NAMING],
  schema: {
    urn: 'urn:jboss:domain:naming',
    versions: [
      [1, '1.0'],
      [1.1, '1.1'],
      [1.3, '1.2'],
      [1.6, '1.4'],
      [2, '2.0'],
    ],
    typesSince: { binding: 1.1, service: 1.2 },
    attributesSince: { environment: 1.3, cache: 1.4 },
  },
  order: ['bindings', 'remote-naming'],
});

function bindingFault({ attributes }: Resource): string | undefined {
  const kind = textOf(field(attributes, 'binding-type')) ?? '';
  const { needs = [], takes = [] } = KINDS.get(kind) ?? {};
  const given = Object.keys(ATTRIBUTES).filter((name) => orNull(field(attributes, name)) !== null);
  const missing = needs.find((name) => !given.includes(name));
  if (missing) return `a binding of the type ${kind} needs '${missing}'`;
  const stray = given.find((name) => !['binding-type', ...needs, ...takes].includes(name));
  return stray && `a binding of the type ${kind} has no '${stray}'. Leave it out, or use 'rebind'`;
}
