// What one scan of a deployment folder leads to. Nothing here reads or writes anything.
import type { ContentKind, ScannerSettings } from '../../../shared/standalone/scanner-settings.ts';

/** A user leaves these. */
const ORDERS = ['dodeploy', 'skipdeploy'] as const;
/** The scanner leaves these, and only one at a time. */
export const STATES = ['isdeploying', 'deployed', 'failed', 'isundeploying', 'undeployed'] as const;
export const MARKERS = [...ORDERS, ...STATES, 'pending'] as const;

export type Marker = (typeof MARKERS)[number];
export type State = (typeof STATES)[number];

/** Nothing tells that a folder or an XML file is whole, so it must have stayed the same for this long. */
export const QUIET_TIME = 1000;
/** An archive that is cut short, and has not grown for this long, has failed. */
export const LONGEST_STALL = 60_000;

/** A file's mtime and ctime. For a folder they are the latest of all in it. */
export interface Times {
  readonly modified: number;
  readonly changed: number;
}

export interface Content extends Times {
  readonly kind: ContentKind;
  /** Differs whenever the content does. */
  readonly stamp: string;
  /** False for an archive that lacks its end. */
  readonly isWhole: boolean;
}

/** All that is known under one deployment's name. */
export interface Entry {
  readonly name: string;
  readonly content?: Content;
  readonly markers: ReadonlyMap<Marker, Times>;
  /** The server's deployment, where it is this scanner's. */
  readonly held?: { readonly kind: ContentKind; readonly stamp: string; readonly enabled: boolean };
  /** The server has another deployment of this name. */
  readonly isTaken: boolean;
}

/** What the last scan saw of an entry. */
export interface Memory {
  readonly wasHeld: boolean;
  readonly hadFailed: boolean;
  readonly waiting?: { readonly stamp: string; readonly since: number };
}

export type Verdict =
  | { readonly type: 'deploy' | 'undeploy' }
  /** Nothing is to be done but to leave this marker alone in place. */
  | { readonly type: 'show'; readonly state: State | undefined }
  | { readonly type: 'wait'; readonly until: 'whole' | 'quiet' }
  | { readonly type: 'give-up' }
  /** It is due, but the folder has a file that is still being copied. */
  | { readonly type: 'defer' };

export interface Decision<Found extends Entry> {
  readonly entry: Found;
  readonly verdict: Verdict;
  readonly memory: Memory;
}

type Auto = ScannerSettings['auto'];

const UNSEEN: Memory = { wasHeld: false, hadFailed: false };

export function decide<Found extends Entry>(
  entries: readonly Found[],
  memories: ReadonlyMap<string, Memory>,
  auto: Auto,
  now: number,
): Decision<Found>[] {
  const decisions = entries.map((entry): Decision<Found> => {
    const before = memories.get(entry.name) ?? UNSEEN;
    const wish = wishOf(entry, before, auto);
    const stamp = wish.type === 'deploy' ? entry.content?.stamp : undefined;
    const since = before.waiting && before.waiting.stamp === stamp ? before.waiting.since : now;
    const verdict = (stamp === undefined ? undefined : hindrance(entry, since, now)) ?? wish;
    const hadFailed =
      entry.markers.has('failed') ||
      verdict.type === 'give-up' ||
      (before.hadFailed && wish.type === 'deploy');
    const waiting = stamp === undefined ? undefined : { stamp, since };
    return { entry, verdict, memory: { wasHeld: entry.held !== undefined, hadFailed, waiting } };
  });
  // What is copied together often belongs together, such as an application and its driver.
  if (!decisions.some(holdsUp)) return decisions;
  return decisions.map((decision) =>
    ['deploy', 'undeploy'].includes(decision.verdict.type)
      ? { ...decision, verdict: { type: 'defer' } }
      : decision,
  );
}

/** What is remembered of an entry once its deployment has been tried. */
export function afterDeploying(memory: Memory, hasSucceeded: boolean): Memory {
  return { wasHeld: memory.wasHeld || hasSucceeded, hadFailed: !hasSucceeded };
}

/** A folder may never stop changing, so it waits alone. */
function holdsUp({ entry, verdict }: Decision<Entry>): boolean {
  return verdict.type === 'wait' && entry.content?.kind !== 'exploded';
}

function hindrance({ content, markers, held }: Entry, since: number, now: number): Verdict | undefined {
  if (!content?.isWhole)
    return now - since < LONGEST_STALL ? { type: 'wait', until: 'whole' } : { type: 'give-up' };
  const isOrdered =
    markers.has('dodeploy') || markers.has('isdeploying') || (markers.has('deployed') && !held);
  const isQuiet = now - Math.min(since, content.changed) >= QUIET_TIME;
  if (content.kind === 'zipped' || isOrdered || isQuiet) return undefined;
  return { type: 'wait', until: 'quiet' };
}

function wishOf(entry: Entry, memory: Memory, auto: Auto): Verdict {
  const { content, markers, held } = entry;
  // A controller that has ended in the middle of a deployment has left `.isdeploying`.
  const isUnfinished = markers.has('isdeploying') && held?.stamp !== content?.stamp;
  if (content && (markers.has('dodeploy') || isUnfinished)) return { type: 'deploy' };
  const kind = content?.kind ?? held?.kind;
  const isAuto = kind !== undefined && auto[kind] && !markers.has('skipdeploy');
  return held ? wishWhileHeld(entry, held, isAuto, memory) : wishOtherwise(entry, isAuto, memory);
}

function wishWhileHeld(
  entry: Entry,
  held: NonNullable<Entry['held']>,
  isAuto: boolean,
  memory: Memory,
): Verdict {
  const { content, markers } = entry;
  const isMarked = STATES.some((state) => markers.has(state));
  if (markers.has('isundeploying') || (!content && isAuto)) return { type: 'undeploy' };
  const isNew = content?.stamp !== held.stamp || (!held.enabled && !isMarked);
  if (isAuto && isNew && !isAbout('failed', entry)) return { type: 'deploy' };
  // A replacement that fails leaves the earlier content running, so to remove its `.failed` is no order to undeploy.
  // Nor is a folder that comes without markers at a start, as a new container's does beside its old data.
  const isFresh = isAuto && !memory.wasHeld;
  if (!isMarked && !memory.hadFailed && !isFresh) return { type: 'undeploy' };
  if (markers.has('failed') && !markers.has('isdeploying')) return { type: 'show', state: 'failed' };
  return { type: 'show', state: held.enabled ? 'deployed' : 'undeployed' };
}

function wishOtherwise(entry: Entry, isAuto: boolean, memory: Memory): Verdict {
  const { content, markers, isTaken } = entry;
  if (markers.has('isundeploying')) return { type: 'show', state: 'undeployed' };
  if (markers.has('deployed')) {
    // Either an operator has removed or replaced it, or the folder comes from another server.
    return content && !memory.wasHeld && !isTaken
      ? { type: 'deploy' }
      : { type: 'show', state: 'undeployed' };
  }
  if (isAuto && !isAbout('failed', entry) && !isAbout('undeployed', entry)) return { type: 'deploy' };
  if (content && markers.has('failed')) return { type: 'show', state: 'failed' };
  return { type: 'show', state: markers.has('undeployed') ? 'undeployed' : undefined };
}

/**
 * Whether a marker is there and speaks of the content as it is now. The scanner gives a marker its content's
 * mtime. One that another hand has left counts unless the content is younger, or was moved in after it.
 */
function isAbout(marker: Marker, { content, markers }: Entry): boolean {
  const times = markers.get(marker);
  if (!times || !content) return false;
  if (times.modified === content.modified) return true;
  return times.modified > content.modified && times.changed >= content.changed;
}
