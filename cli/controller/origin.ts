import { accessSync, constants, existsSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { Refusal } from '../../shared/errors.ts';
import {
  CURRENT,
  historyFolderName,
  labelOf,
  namesIn,
  type Origin,
  SNAPSHOTS,
  TIMESTAMP,
  withoutLabel,
} from '../../shared/storage/history/layout.ts';
import { snapshotNamed } from '../../shared/storage/history/snapshots.ts';
import { findConfiguration, type Folders } from './base-folder.ts';

export type FileKind = 'domain' | 'host';

/** What a name on the command line stands for: a file, `initial`, `boot`, `last`, `v3`, or a snapshot. */
export function originOf(
  folders: Folders,
  kind: FileKind,
  name = usualName(folders, kind),
  readOnly = false,
): Origin {
  const historyFolder = historyFolderOf(folders, kind, readOnly);
  const source = sourceNamed(folders, kind, historyFolder, name);
  const isCopy = source.startsWith(historyFolder + sep);
  const main = isCopy ? join(folders.config, mainNameOf(folders, kind, source)) : source;
  return { source, main, readOnly, historyFolder };
}

/** The same file's origin, read from elsewhere. A caller over the network reaches no other folder. */
export function withSource(folders: Folders, kind: FileKind, origin: Origin, name: string): Origin {
  const source = sourceNamed(folders, kind, origin.historyFolder, name, basename(origin.main));
  if (![folders.config, origin.historyFolder].some((folder) => source.startsWith(folder + sep))) {
    throw new Refusal(
      `${parameterOf(folders, kind)} must name a file in ${folders.config} or in its history.`,
    );
  }
  return { ...origin, source };
}

/** A read-only file often lies in a folder that is read-only too, and its changes must go somewhere. */
function historyFolderOf({ config, temp, mode }: Folders, kind: FileKind, readOnly: boolean): string {
  const name = historyFolderName(mode === 'standalone' ? mode : kind);
  const usual = join(config, name);
  try {
    if (readOnly) accessSync(existsSync(usual) ? usual : config, constants.W_OK);
    return usual;
  } catch {
    return join(temp, name);
  }
}

function sourceNamed(folders: Folders, kind: FileKind, history: string, name: string, main?: string): string {
  const flag = `--${parameterOf(folders, kind)}`;
  // A missing domain.xml must not be taken for the start of some snapshot's name.
  if (name === usualName(folders, kind) || existsSync(resolve(folders.config, name))) {
    return findConfiguration(folders, name, flag);
  }
  if (/^(initial|boot|last)$/.test(name)) return labelledCopy(history, name, main);
  if (/^v\d+$/.test(name)) return labelledCopy(join(history, CURRENT), name, main);
  const snapshot = snapshotNamed(join(history, SNAPSHOTS), name);
  return snapshot ? join(history, SNAPSHOTS, snapshot) : findConfiguration(folders, name, flag);
}

function labelledCopy(folder: string, label: string, main?: string): string {
  const [copy, ...others] = namesIn(folder)
    .filter((name) => labelOf(name) === label && (main === undefined || withoutLabel(name) === main))
    .map((name) => join(folder, name));
  if (copy === undefined) {
    throw new Refusal(
      `${folder} has no '${label}' copy. Name another, or give the path of one from an earlier run.`,
    );
  }
  if (others.length === 0) return copy;
  throw new Refusal(`'${label}' could be ${[copy, ...others].join(' or ')}. Give the path of one.`);
}

/** The name of the file that a copy was made of. A snapshot's name ends in it. */
function mainNameOf(folders: Folders, kind: FileKind, copy: string): string {
  const name = basename(copy);
  if (basename(dirname(copy)) !== SNAPSHOTS) return withoutLabel(name);
  const [longest] = namesIn(folders.config)
    .filter((file) => file.endsWith('.xml') && name.endsWith(file))
    .sort((a, b) => b.length - a.length);
  const usual = usualName(folders, kind);
  return longest ?? (TIMESTAMP.test(name) && !name.endsWith(usual) ? name.replace(TIMESTAMP, '') : usual);
}

/** A standalone server has one file for both kinds. */
function usualName({ mode }: Folders, kind: FileKind): string {
  return `${mode === 'standalone' ? mode : kind}.xml`;
}

function parameterOf({ mode }: Folders, kind: FileKind): string {
  return `${mode === 'standalone' ? 'server' : kind}-config`;
}
