// What the journal's records add up to. Nothing here does I/O.
import type { Entry } from './store.ts';

export const FORMAT = 1;
const VERDICTS_KEPT = 10_000;

/** `domain.xml` at a revision, by SHA-256. */
export interface SavedFile {
  readonly revision: number;
  readonly digest: string;
  /** Where the content lay when the verdict was recorded, and the digest of what it replaces. */
  readonly staged?: { readonly path: string; readonly replaces: string };
}

export type JournalRecord =
  | Entry
  | { readonly type: 'boot'; readonly epoch: number; readonly file?: SavedFile }
  | { readonly type: 'committed'; readonly transaction: string; readonly file?: SavedFile };

/** All that a controller needs to know of the records so far. It is the first line of each file. */
export interface Summary {
  format: number;
  epoch: number;
  file?: SavedFile;
  committed: string[];
  /** Transactions with an intent and no verdict. */
  open: string[];
  /** The states of the open transactions that outlive their master. */
  held?: Record<string, string>;
}

export function emptySummary(): Summary {
  return { format: FORMAT, epoch: 0, committed: [], open: [] };
}

export function absorb(summary: Summary, record: JournalRecord): void {
  if (record.type === 'boot') summary.epoch = Math.max(summary.epoch, record.epoch);
  if (record.type === 'boot' || record.type === 'committed') summary.file = record.file ?? summary.file;
  if (record.type === 'intent') summary.open.push(record.transaction);
  if (record.type === 'held' || record.type === 'committed' || record.type === 'aborted') {
    const others = Object.entries(summary.held ?? {}).filter(([id]) => id !== record.transaction);
    const isHeld = record.type === 'held' && summary.open.includes(record.transaction);
    if (isHeld && record.state !== undefined) others.push([record.transaction, record.state]);
    summary.held = others.length > 0 ? Object.fromEntries(others) : undefined;
  }
  if (record.type === 'committed' || record.type === 'aborted') {
    summary.open = summary.open.filter((transaction) => transaction !== record.transaction);
  }
  if (record.type === 'committed' && summary.committed.push(record.transaction) > VERDICTS_KEPT) {
    summary.committed.shift();
  }
}

/**
 * The next epoch, and the records that open it and abort what the last one left undecided. A held change
 * stays, unless the file that it was to change has been edited. With no file, there is no master to go on.
 */
export function bootRecords(
  summary: Readonly<Summary>,
  now: number,
  file?: SavedFile,
): { epoch: number; records: JournalRecord[] } {
  // The clock keeps epochs growing when a master is moved to a machine that has no journal.
  const epoch = Math.max(summary.epoch + 1, now);
  const held = file && file.revision === summary.file?.revision ? summary.held : undefined;
  const aborts = summary.open
    .filter((transaction) => held?.[transaction] === undefined)
    .map((transaction): Entry => ({ type: 'aborted', transaction }));
  return { epoch, records: [...aborts, { type: 'boot', epoch, file }] };
}
