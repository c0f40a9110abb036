// The names of WildFly's history folders and files.
import { readdirSync } from 'node:fs';
import { basename, extname } from 'node:path';

export const CURRENT = 'current';
export const SNAPSHOTS = 'snapshot';
export const TIMESTAMP = /^\d{8}-\d{9}/;

const LABEL = /\.(initial|boot|last|v\d+)(?=\.[^.]*$|$)/;

/** Where a configuration is read from, and where its changes go. */
export interface Origin {
  /** The file that is read: `main`, or a copy in the history. */
  readonly source: string;
  /** The user's own file, after which the copies are named. */
  readonly main: string;
  /** Whether `main` is left alone, and changes go to the history only. */
  readonly readOnly: boolean;
  readonly historyFolder: string;
}

/** It is named after the kind of file, `domain` or `host`, whatever the file's own name. */
export function historyFolderName(kind: string): string {
  return `${kind}_xml_history`;
}

/** `domain.xml` with the label `v3` is `domain.v3.xml`. */
export function labelled(main: string, label: string): string {
  const extension = extname(main);
  return `${basename(main, extension)}.${label}${extension}`;
}

export function labelOf(name: string): string | undefined {
  return LABEL.exec(name)?.[1];
}

export function withoutLabel(name: string): string {
  return name.replace(LABEL, '');
}

/** Local time as `20260131-235959123`, which sorts by age. */
export function timestamp(time: number): string {
  const local = new Date(time - new Date(time).getTimezoneOffset() * 60_000);
  return local
    .toISOString()
    .replace(/[-:.Z]/g, '')
    .replace('T', '-');
}

/** Sorted, and without files that are being staged. A folder that cannot be read has none. */
export function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => !name.startsWith('.'))
      .sort();
  } catch {
    return [];
  }
}
