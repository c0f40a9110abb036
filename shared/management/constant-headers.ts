import { type OutgoingHttpHeaders, validateHeaderName, validateHeaderValue } from 'node:http';
import type { Resolved } from '../spec/resolved.ts';
import { itemsOf } from '../xml/codecs.ts';

/** A header for the answers at a path, and below it. */
export interface ConstantHeader {
  readonly path: string;
  readonly name: string;
  readonly value: string;
}

const RESERVED = /^(connection|content-length|content-type|date|transfer-encoding)$/i;

/** An HTTP interface's `<constant-headers>`. */
export function constantHeadersOf(listener: Resolved): ConstantHeader[] {
  const partsOf = (source: Resolved, list: string): Resolved[] =>
    itemsOf(source.raw(list)).flatMap((item) => source.part(item) ?? []);
  return partsOf(listener, 'constant-headers').flatMap((mapping) =>
    partsOf(mapping, 'headers').map((header) => {
      const [name, value] = [header.required('name'), header.text('value') ?? ''];
      if (RESERVED.test(name))
        throw listener.fault('constant-headers', `${name} is the controller's to set. Remove it.`);
      try {
        validateHeaderName(name);
        validateHeaderValue(name, value);
      } catch {
        throw listener.fault(
          'constant-headers',
          `${JSON.stringify(name)} has a character that a header may not have.`,
        );
      }
      return { path: `/${mapping.required('path')}/`.replace(/\/+/g, '/'), name, value };
    }),
  );
}

/** A constant header replaces the controller's of that name. */
export function withConstantHeaders(
  own: OutgoingHttpHeaders,
  constant: readonly ConstantHeader[] = [],
  url = '/',
): OutgoingHttpHeaders {
  const asked = `${url.replace(/\?.*/s, '')}/`;
  const added = new Map<string, string[]>();
  for (const { name, value } of constant.filter(({ path }) => asked.startsWith(path))) {
    added.set(name.toLowerCase(), [...(added.get(name.toLowerCase()) ?? []), value]);
  }
  const kept = Object.entries(own).filter(([name]) => !added.has(name.toLowerCase()));
  return Object.fromEntries([...kept, ...added]);
}
