import { Refusal } from '../errors.ts';
import { decodeFile, newlineOf } from './text.ts';

const MAX_SIZE = 8 * 1024 * 1024;

/** Reads a Java `.properties` file. Where a key is repeated, the last value wins. */
export function readProperties(bytes: Uint8Array, fileName: string): Map<string, string> {
  if (bytes.length > MAX_SIZE) {
    throw new Refusal(
      `${fileName} is over the limit of ${MAX_SIZE / 1024 / 1024} MiB for a properties file.`,
    );
  }
  const { text } = decodeFile(bytes, fileName);
  return new Map(entriesOf(text, fileName).map(({ key, value }) => [key, value]));
}

/** The file with one key set, in its place or else at the end. Every other byte stays. */
export function withProperty(
  bytes: Uint8Array,
  key: string,
  value: string,
  fileName = 'The properties file',
): Uint8Array {
  const { text, unicode, encode } = decodeFile(bytes, fileName);
  const line = lineOf(key, value, unicode);
  const entries = entriesOf(text, fileName);
  const existing = entries.findLast((entry) => entry.key === key);
  if (existing) return encode(text.slice(0, existing.start) + line + text.slice(existing.end));

  const newline = newlineOf(text);
  const lastLineEnd = text === '' || /[\r\n]$/.test(text) ? '' : newline;
  // A backslash on the last line would join the new line to it. A blank line ends it.
  const blank = entries.at(-1)?.unfinished ? ` ${newline}` : '';
  return encode(text + lastLineEnd + blank + line + newline);
}

/** The value of a key that is switched off, by a line `#KEY=VALUE`. */
export function disabledProperty(bytes: Uint8Array, key: string, fileName: string): string | undefined {
  return disabledIn(decodeFile(bytes, fileName).text, key).at(-1)?.value;
}

/** The file with one line for the key, switched on or off, in the place of those that it had. */
export function withSwitchedProperty(
  bytes: Uint8Array,
  key: string,
  isOn: boolean,
  fileName: string,
): Uint8Array {
  const { text, unicode, encode } = decodeFile(bytes, fileName);
  const live = entriesOf(text, fileName).filter((entry) => entry.key === key);
  const disabled = disabledIn(text, key);
  const kept = live.at(-1) ?? disabled.at(-1);
  if (!kept || isOn === live.length > 0) return bytes;
  const line = (isOn ? '' : '#') + lineOf(key, kept.value, unicode);
  const lastFirst = [...live, ...disabled].sort((one, other) => other.start - one.start);
  return encode(
    lastFirst.reduce(
      (rest, each) => rest.slice(0, each.start) + (each === kept ? line : '') + rest.slice(each.end),
      text,
    ),
  );
}

function lineOf(key: string, value: string, unicode: boolean): string {
  return `${escape(key, KEY_SPECIALS, unicode)}=${escape(value, VALUE_SPECIALS, unicode)}`;
}

function disabledIn(text: string, key: string): Pick<Entry, 'value' | 'start' | 'end'>[] {
  return [...text.matchAll(/(?<=^|[\r\n])#(\S[^\r\n]*)/g)].flatMap(({ 0: whole, 1: line = '', index }) => {
    // Prose may hold anything.
    if (/\\u(?![0-9a-fA-F]{4})/.test(line.replaceAll('\\\\', ''))) return [];
    const [name, value] = split(line);
    const isOwn = unescape(name, '') === key && /^\s*=/.test(line.slice(name.length));
    return isOwn ? [{ value: unescape(value, ''), start: index, end: index + whole.length }] : [];
  });
}

interface Entry {
  readonly key: string;
  readonly value: string;
  /** Offsets of the entry's lines, without the last line end. */
  readonly start: number;
  readonly end: number;
  /** The file ends where a backslash promises another line. */
  readonly unfinished: boolean;
}

function entriesOf(text: string, fileName: string): Entry[] {
  const entries: Entry[] = [];
  let open: { start: number; line: number; joined: string } | undefined;
  let line = 0;
  for (const match of text.matchAll(/([ \t\f]*)([^\r\n]*)(?:\r\n?|\n|$)/g)) {
    const [whole, indent = '', content = ''] = match;
    line++;
    if (!open && /^([#!]|$)/.test(content)) continue;
    open ??= { start: match.index + indent.length, line, joined: '' };
    const continued = endsInEscape(content);
    open.joined += continued ? content.slice(0, -1) : content;
    if (continued && match.index + whole.length < text.length) continue;

    const [key, value] = split(open.joined);
    const place = `${fileName}:${open.line}`;
    entries.push({
      key: unescape(key, place),
      value: unescape(value, place),
      start: open.start,
      end: match.index + indent.length + content.length,
      unfinished: continued,
    });
    open = undefined;
  }
  return entries;
}

function endsInEscape(line: string): boolean {
  let backslashes = 0;
  while (line[line.length - 1 - backslashes] === '\\') backslashes++;
  return backslashes % 2 === 1;
}

function split(line: string): [key: string, value: string] {
  let end = 0;
  while (end < line.length && !'=: \t\f'.includes(line.charAt(end))) end += line[end] === '\\' ? 2 : 1;
  return [line.slice(0, end), line.slice(end).replace(/^[ \t\f]*[=:]?[ \t\f]*/, '')];
}

const CONTROLS: Readonly<Record<string, string>> = { t: '\t', n: '\n', f: '\f', r: '\r' };
const KEY_SPECIALS = /[\\=: ]|^[#!]/g;
const VALUE_SPECIALS = /\\|^ /g;

function unescape(text: string, place: string): string {
  return text.replace(/\\(u[0-9a-fA-F]{4}|.)/gs, (_, escaped: string) => {
    if (escaped === 'u') {
      throw new Refusal(`${place}: \\u needs four hex digits after it. Write a backslash itself as \\\\.`);
    }
    if (escaped.length > 1) return String.fromCharCode(Number.parseInt(escaped.slice(1), 16));
    return CONTROLS[escaped] ?? escaped;
  });
}

function escape(text: string, specials: RegExp, unicode: boolean): string {
  const unsafe = unicode ? /[\p{Cc}\p{Cs}\uFEFF]/gu : /[^ -~]/g;
  return text
    .replace(specials, '\\$&')
    .replace(unsafe, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);
}
