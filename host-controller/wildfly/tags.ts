import { isObject, type Value } from '../../shared/values/value.ts';
import { escapeAttribute } from '../../shared/xml/characters.ts';

/** An element's text. An attribute that is null is left out, and bytes are written in hex. */
export function tag(name: string, attributes: Value = {}, ...children: readonly string[]): string {
  const written = Object.entries(isObject(attributes) ? attributes : {}).flatMap(([key, value]) => {
    const text = textOf(value);
    return text === undefined ? [] : ` ${key}="${escapeAttribute(text, '"', true)}"`;
  });
  const inner = children.filter((child) => child !== '').join('\n');
  return `<${name}${written.join('')}${inner === '' ? '/>' : `>\n${inner}\n</${name}>`}`;
}

/** Nothing where there is nothing to wrap, since some of WildFly's wrappers must not be empty. */
export function wrapped(name: string, children: readonly string[]): string {
  return children.length > 0 ? tag(name, {}, ...children) : '';
}

function textOf(value: Value): string | undefined {
  if (value instanceof Uint8Array) return Buffer.from(value).toString('hex');
  return typeof value === 'object' ? undefined : String(value);
}
