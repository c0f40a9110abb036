import { Refusal } from '../errors.ts';
import { codePointName } from '../files/text.ts';

/** A character that XML 1.0 cannot hold, even as a reference. */
export const FORBIDDEN_CHARACTER = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

const ENTITIES = new Map([
  ['&lt;', '<'],
  ['&gt;', '>'],
  ['&amp;', '&'],
  ['&quot;', '"'],
  ['&apos;', "'"],
]);

/** Replaces entity and character references. `fail` is told the offset and the cause of a bad one. */
export function decodeReferences(raw: string, fail: (offset: number, cause: string) => never): string {
  return raw.replace(/&(?:#?\w{1,32};)?/g, (reference, offset: number) => {
    const character = ENTITIES.get(reference) ?? numbered(reference);
    return character ?? fail(offset, `${reference} is not a valid reference. Write an ampersand as &amp;.`);
  });
}

/** Text as it must stand between quotes. Outside Unicode encodings, all but ASCII becomes a reference. */
export function escapeAttribute(value: string, quote: string, unicode: boolean): string {
  const forbidden = FORBIDDEN_CHARACTER.exec(value);
  if (forbidden) throw new Refusal(`XML cannot hold the character ${codePointName(forbidden[0])}.`);
  return value
    .replaceAll('&', '&amp;')
    .replaceAll('<', '&lt;')
    .replaceAll(quote, quote === '"' ? '&quot;' : '&apos;')
    .replace(unicode ? /[\p{Cc}\u2028]/gu : /[^ -~]/gu, (character) => `&#${character.codePointAt(0)};`);
}

function numbered(reference: string): string | undefined {
  const digits = /^&#(x[0-9a-fA-F]+|[0-9]+);$/.exec(reference)?.[1];
  const code = Number(`0${digits}`);
  if (!(code <= 0x10ffff)) return undefined;
  const character = String.fromCodePoint(code);
  return FORBIDDEN_CHARACTER.test(character) ? undefined : character;
}
