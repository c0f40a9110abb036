import type { AttributeDefinition } from '../model/definition.ts';
import { itemsOf, orNull, valueList } from '../xml/codecs.ts';
import { textOf } from '../xml/drafts.ts';
import { withAttribute } from '../xml/edit.ts';
import { childrenNamed } from '../xml/element.ts';
import type { XmlCodec } from '../xml/mapping.ts';
import { spacedNames, word } from './attributes.ts';

/** The first schema with an `includes` attribute. Before it there were `<include>` elements. */
const ATTRIBUTE_SINCE = 4;

/** The others of its own `type` that a profile or a socket binding group builds on. */
export function includes(type: string, description: string): AttributeDefinition {
  return {
    type: 'LIST',
    description,
    items: word(`The name of a ${type}.`),
    references: type,
    restart: 'server',
    xml: includesCodec(valueList('include', type)),
  };
}

function includesCodec(elements: XmlCodec): XmlCodec {
  return {
    covers: ['@includes', ...elements.covers],
    read: (element) => [...spacedNames(element, 'includes'), ...itemsOf(elements.read(element))],
    write(element, value, layout) {
      const oldForm = layout.version < ATTRIBUTE_SINCE || childrenNamed(element, 'include').length > 0;
      const asElements = oldForm && !element.attributes.has('includes');
      const names = asElements || value === null ? undefined : itemsOf(value).map(textOf).join(' ');
      return elements.write(
        withAttribute(element, 'includes', names, layout),
        asElements ? value : null,
        layout,
      );
    },
    saved: orNull,
  };
}
