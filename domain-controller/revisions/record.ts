// What is known of a revision beside its text. Nothing here does I/O.
import { formatAddress, hostOf } from '../../shared/model/address.ts';
import type { Operation } from '../../shared/model/operation.ts';
import type { Caller } from '../../shared/model/scope.ts';
import { field } from '../../shared/values/value.ts';
import { isWrite, type Step } from '../requests/steps.ts';

const MOST_OPERATIONS = 20;
const LONGEST_OPERATION = 400;

/** These name things. Any other parameter may be a password. */
const SHOWN = ['name', 'key', 'to-replace', 'to-profile', 'revision', 'file-name', 'comment'];
const SWITCHES = ['keep-deployments', 'keep-plans'];

/** Who has asked for a change, and for what. */
export interface Authorship {
  readonly caller: Caller;
  readonly operations: readonly string[];
}

export interface RevisionRecord extends Partial<Authorship> {
  readonly revision: number;
  /** In ISO 8601. For a revision that a start has found, the time of that start. */
  readonly time: string;
  /** The last three are found by a start: as the first on record, as edited by hand, or in another file. */
  readonly cause: 'operation' | 'first' | 'edit' | 'copy';
  /** The file that a `copy` was read from. */
  readonly source?: string;
  /** The SHA-256 of its `domain.xml`. */
  readonly digest: string;
}

export interface KeptRevision extends RevisionRecord {
  /** The hashes of the content that it names. */
  readonly content: readonly string[];
}

/** The newest revisions that have committed. */
export interface RevisionLog {
  /** Newest first. */
  list(limit: number): Promise<KeptRevision[]>;
  /** Its `domain.xml`. Rejects with the reason why there is none. */
  textOf(revision: number): Promise<Uint8Array>;
}

/** `steps` are a request's leaves. Those on hosts are left out, since no revision holds a host's file. */
export function authorshipOf(caller: Caller, steps: readonly Step[]): Authorship {
  const own = steps.filter((step) => isWrite(step) && hostOf(step.operation.address) === undefined);
  const shown = own.slice(0, MOST_OPERATIONS).map(({ operation }) => lineOf(operation));
  const rest = own.length - shown.length;
  return { caller, operations: rest > 0 ? [...shown, `and ${rest} more`] : shown };
}

/** The content of the newest revision, and of the `earlier` ones before it that differ in their content. */
export function contentInReach(newestFirst: readonly KeptRevision[], earlier: number): Set<string> {
  const keyOf = (index: number): string | undefined => newestFirst[index]?.content.toSorted().join();
  const distinct = newestFirst.filter((_, index) => keyOf(index) !== keyOf(index - 1));
  return new Set(distinct.slice(0, earlier + 1).flatMap(({ content }) => content));
}

/** Only parameters that cannot be passwords are shown. */
export function lineOf({ address, name, parameters }: Operation): string {
  const named = SHOWN.flatMap((key) => {
    const value = field(parameters, key);
    return typeof value === 'string' || typeof value === 'number' ? `${key}=${value}` : [];
  });
  const all = [...named, ...SWITCHES.filter((key) => parameters[key] === true || parameters[key] === 'true')];
  const line = `${address.length > 0 ? formatAddress(address) : ''}:${name}${all.length > 0 ? `(${all.join(',')})` : ''}`;
  return line.length > LONGEST_OPERATION ? `${line.slice(0, LONGEST_OPERATION)}...` : line;
}
