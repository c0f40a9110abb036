// The part of Java's date patterns that log files use, in local time and in English.
import type { Value } from '../values/value.ts';

const PIECE = /'((?:[^']|'')*)'|([a-z])\2*/gi;
const MONTHS = 'January February March April May June July August September October November December';
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday';

const FIELDS: Readonly<Record<string, (date: Date, width: number) => string | number>> = {
  y: (date, width) => (width === 2 ? date.getFullYear() % 100 : date.getFullYear()),
  M: (date, width) => (width < 3 ? date.getMonth() + 1 : nameIn(MONTHS, date.getMonth(), width)),
  d: (date) => date.getDate(),
  E: (date, width) => nameIn(DAYS, date.getDay(), width),
  a: (date) => (date.getHours() < 12 ? 'AM' : 'PM'),
  H: (date) => date.getHours(),
  h: (date) => date.getHours() % 12 || 12,
  m: (date) => date.getMinutes(),
  s: (date) => date.getSeconds(),
  S: (date) => date.getMilliseconds(),
  Z: (date) => offsetOf(date, ''),
  X: (date, width) => (date.getTimezoneOffset() === 0 ? 'Z' : offsetOf(date, width > 2 ? ':' : '')),
};

export function formatDate(date: Date, pattern: string): string {
  return pattern.replace(PIECE, (piece, quoted: string | undefined, letter: string) => {
    if (quoted !== undefined) return quoted.replaceAll("''", "'") || "'";
    const value = FIELDS[letter]?.(date, piece.length) ?? piece;
    return typeof value === 'number' ? String(value).padStart(piece.length, '0') : value;
  });
}

export function dateFormatFault(pattern: Value): string | undefined {
  if (typeof pattern !== 'string') return undefined;
  const unknown = [...pattern.matchAll(PIECE)].find(([, , letter]) => letter && !(letter in FIELDS));
  return unknown && `a date pattern may have ${Object.keys(FIELDS).join(' ')}, and not ${unknown[0]}`;
}

function nameIn(names: string, index: number, width: number): string {
  return (names.split(' ')[index] ?? '').slice(0, width < 4 ? 3 : undefined);
}

function offsetOf(date: Date, colon: string): string {
  const minutes = Math.abs(date.getTimezoneOffset());
  const parts = [Math.floor(minutes / 60), minutes % 60].map((part) => String(part).padStart(2, '0'));
  return (date.getTimezoneOffset() > 0 ? '-' : '+') + parts.join(colon);
}
