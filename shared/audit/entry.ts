import type { Incident } from '../security/audit.ts';
import { formatDate } from './dates.ts';
import type { Format } from './settings.ts';

/** `begun` precedes an operation's outcome. `continues` is a rollout that goes on without its caller. */
export type Outcome = 'begun' | 'success' | 'failed' | 'cancelled' | 'refused' | 'continues';

/** One thing that has happened. It holds no secret. */
export interface Entry {
  readonly what: string;
  readonly outcome: Outcome;
  readonly caller?: Partial<Incident['caller']>;
  /** Shared by an operation's records and its rollout's. */
  readonly id?: string;
  /** It has changed nothing, so only `log-read-only` keeps it. */
  readonly isRead?: boolean;
  /** How many records it stands for. */
  readonly count?: number;
  readonly detail?: string;
  readonly operations?: readonly unknown[];
}

/** An entry as handlers get it. */
export interface AuditRecord {
  readonly time: Date;
  readonly outcome: Outcome;
  /** Anyone can cause it, without an account, so it never takes the room of another record. */
  readonly isStrangers: boolean;
  readonly fields: object;
}

/** Where records go. It never throws, and never waits. */
export interface Handler {
  /** Present for a file. */
  readonly path?: string;
  /** Its records are not getting through. */
  readonly isFailing: boolean;
  write(record: AuditRecord): void;
  close(): Promise<void>;
}

const LONGEST_NAME = 200;
const LONGEST_DETAIL = 4000;
const LONGEST_STRANGERS_DETAIL = 500;
/** JSON allows these bare, but a terminal or a line reader acts on them. */
const TREACHEROUS = /[\u007f-\u009f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]/g;
const ESCAPED = { 'new-line': /\n/g, control: /\p{Cc}/gu };

export function isStrangers({ outcome, what, caller }: Entry): boolean {
  return outcome === 'refused' && (caller?.realm === undefined || what === 'login' || what === 'join');
}

/** What matters most comes first, since syslog may cut a record short. */
export function recordOf(entry: Entry, host: string, time: Date, roles?: readonly string[]): AuditRecord {
  const { what, outcome, caller = {}, id, count, detail, operations } = entry;
  const longest = isStrangers(entry) ? LONGEST_STRANGERS_DETAIL : LONGEST_DETAIL;
  const fields = {
    time: time.toISOString(),
    host,
    type: clipped(what, LONGEST_NAME),
    outcome,
    user: caller.user && clipped(caller.user, LONGEST_NAME),
    realm: caller.realm,
    roles,
    'remote-address': caller.origin,
    mechanism: caller.mechanism,
    token: caller.token?.id,
    id,
    count,
    ops: operations,
    detail: detail && clipped(detail, longest),
  };
  return { time, outcome, isStrangers: isStrangers(entry), fields };
}

export function textOf({ time, fields }: AuditRecord, { date, isCompact, escapes }: Format): string {
  const json = JSON.stringify(fields, null, isCompact ? 0 : 4).replace(TREACHEROUS, unicodeEscape);
  const text = date ? formatDate(time, date.pattern) + date.separator + json : json;
  const octal = (character: string): string => `#${character.charCodeAt(0).toString(8).padStart(3, '0')}`;
  return escapes ? text.replace(ESCAPED[escapes], octal) : text;
}

export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

export function clipped(text: string, longest: number): string {
  return text.length > longest ? `${text.slice(0, longest)}... (${text.length} characters)` : text;
}
