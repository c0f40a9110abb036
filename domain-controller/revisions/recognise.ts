import { namedByTree } from '../../shared/storage/clean-up/named.ts';
import type { ConfigurationFile } from '../../shared/storage/configuration-file.ts';
import type { SavedFile } from '../store/summary.ts';
import type { RevisionRecord } from './record.ts';
import type { RevisionFolder } from './revision-folder.ts';

/** With the records of the revisions that may not be in their folder yet. */
export interface RecordedFile extends SavedFile {
  /** The user's file, which the next start may choose otherwise. */
  readonly main?: string;
  readonly records?: readonly RevisionRecord[];
}

/** Gives the revision of the file that a start has read, and adds the records that the folder lacks. */
export function recogniseFile(
  file: ConfigurationFile,
  saved: RecordedFile | undefined,
  revisions: RevisionFolder,
  now: number,
): number {
  const { digest, bytes, tree, origin } = file;
  for (const record of saved?.records ?? []) {
    if (revisions.has(record.revision)) continue;
    if (record.digest === digest) revisions.add(record, bytes, namedByTree(tree));
    else revisions.add(record);
  }
  // Where the journal was moved away or is an older copy, no number on record is given out again.
  const last = Math.max(saved?.revision ?? 0, revisions.newest);
  const revision = saved?.digest === digest && saved.revision === last ? last : last + 1;
  if (revisions.has(revision)) return revision;

  const time = new Date(now).toISOString();
  const isCopy = origin.source !== file.path || (saved?.main ?? origin.main) !== origin.main;
  const cause = !saved || saved.digest === digest ? 'first' : isCopy ? 'copy' : 'edit';
  const source = cause === 'copy' ? origin.source : undefined;
  revisions.add({ revision, time, cause, source, digest }, bytes, namedByTree(tree));
  return revision;
}
