import type { AttributeDefinition } from '../../../model/definition.ts';
import { itemsOf, valueList } from '../../../xml/codecs.ts';
import { text, truth, word } from '../../attributes.ts';
import type { Attributes } from '../attributes.ts';

export const DEFAULT_PATTERN = '%d{HH:mm:ss,SSS} %-5p [%c] (%t) %s%e%n';

export const LEVEL = text('The least level that is logged.', {
  default: 'ALL',
  allowed: [
    ...['ALL', 'FINEST', 'FINER', 'TRACE', 'DEBUG', 'FINE', 'CONFIG'],
    ...['INFO', 'WARN', 'WARNING', 'ERROR', 'SEVERE', 'FATAL', 'OFF'],
  ],
  xml: 'level/@name',
});

export const FILTER_SPEC = text('An expression that picks the messages.', { xml: 'filter-spec/@value' });
export const ENABLED = truth('Whether it handles messages.', { default: true });
export const ENCODING = text('The character encoding.', { xml: 'encoding/@value' });
export const FLUSHING = truth('Whether each message is written at once.', { default: true });

/** The names of handlers, in the element `at`. */
export function handlerNames(at: string): AttributeDefinition {
  return {
    type: 'LIST',
    description: 'The handlers that get its messages.',
    items: word('The name of a handler.'),
    check: (names) =>
      new Set(itemsOf(names)).size < itemsOf(names).length ? 'it names a handler twice' : undefined,
    xml: valueList(`${at}/handler`, 'name'),
  };
}

/** A class of the user's, named by the attributes of the element that `prefix` leads into. */
export function customClass(prefix = ''): Attributes {
  return {
    class: word('The class.', { required: true, xml: `${prefix}@class` }),
    module: word('The module of the class.', { required: true, xml: `${prefix}@module` }),
  };
}
