import type { AttributeDefinition } from '../model/definition.ts';
import type { Value, ValueObject } from '../values/value.ts';
import { orNull } from '../xml/codecs.ts';
import { attributesOf } from '../xml/drafts.ts';
import { childrenNamed, elementAt, requiredAttribute, type XmlElement, XmlFault } from '../xml/element.ts';
import { truth, word } from './attributes.ts';

const ELEMENT = 'management/access-control/constraints';
const VAULT = 'vault-expression-sensitivity';
const KINDS = ['sensitive', 'application'];
const REQUIREMENTS = ['requires-addressable', 'requires-read', 'requires-write'];
const FLAGS = [...REQUIREMENTS, 'application'];

/** `<constraints>`, which only the file can set. */
export const CONSTRAINTS: AttributeDefinition = {
  type: 'LIST',
  description: 'What is sensitive, and what belongs to applications, where that is not as by default.',
  hidden: true,
  items: {
    type: 'OBJECT',
    description: 'One classification.',
    fields: {
      kind: word('Whether it is about sensitivity or applications.'),
      type: word('core, or a subsystem.'),
      name: word('Its name.'),
      ...Object.fromEntries(FLAGS.map((flag) => [flag, truth('What it asks for.', { expressions: false })])),
    },
  },
  xml: {
    covers: [
      ...REQUIREMENTS.map((flag) => `${ELEMENT}/${VAULT}/@${flag}`),
      ...KINDS.flatMap((kind) =>
        ['type', 'name', ...FLAGS].map(
          (name) => `${ELEMENT}/${kind}-classifications/${kind}-classification/@${name}`,
        ),
      ),
    ],
    read(root) {
      const constraints = elementAt(root, ELEMENT);
      const vault = childrenNamed(constraints, VAULT).map((element) => ({
        kind: 'sensitive',
        type: 'core',
        name: 'vault-expression',
        ...attributesOf(element, REQUIREMENTS),
      }));
      return orNull([...vault, ...KINDS.flatMap((kind) => classifications(constraints, kind))]);
    },
    write: (root) => root,
  },
};

function classifications(constraints: XmlElement | undefined, kind: string): Value[] {
  const all = childrenNamed(constraints, `${kind}-classifications`).flatMap(({ children }) => children);
  const read = (element: XmlElement, type?: string): ValueObject => {
    // A constraint that was passed over would leave open what the file closes.
    if (element.name !== `${kind}-classification`)
      throw new XmlFault(element, `<${kind}-classifications> holds only <${kind}-classification>.`);
    return {
      kind,
      type: type ?? requiredAttribute(element, 'type'),
      name: requiredAttribute(element, 'name'),
      ...attributesOf(element, FLAGS),
    };
  };
  return all.flatMap((element) =>
    element.name === 'type'
      ? element.children.map((inner) => read(inner, requiredAttribute(element, 'name')))
      : read(element),
  );
}
