import { mkdir, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname } from 'node:path';
import { stagedPathOf, sweepStaged } from './staged-names.ts';

/** New content that is safely on disk beside its file, and not yet in its place. */
export interface StagedFile {
  readonly path: string;
  /** Takes the file's place. Only `commit` makes that outlast a power cut. */
  rename(): Promise<void>;
  /** May be called again if it rejects. */
  commit(): Promise<void>;
  discard(): Promise<void>;
}

const swept = new Set<string>();

/** Replaces a file so that a crash leaves the old content or the new, whole. One process writes it at a time. */
export async function writeAtomically(path: string, data: string | Uint8Array, mode = 0o644): Promise<void> {
  if (!swept.has(path)) await sweepStaged(path);
  swept.add(path);
  const staged = await stageFile(path, data, mode);
  try {
    await staged.commit();
  } catch (error) {
    await staged.discard();
    throw error;
  }
}

/** An existing file keeps its mode and owner, and a symbolic link stays one. `mode` is for a new file. */
export async function stageFile(path: string, data: string | Uint8Array, mode = 0o644): Promise<StagedFile> {
  const target = await realpath(path).catch(() => path);
  const staged = stagedPathOf(target);
  const existing = await stat(target).catch(() => undefined);
  if (!existing) await mkdir(dirname(target), { recursive: true });
  // One that cannot be removed is swept by the next run, and must not hide the fault that came first.
  const discard = (): Promise<void> => rm(staged, { force: true }).catch(() => undefined);

  const file = await open(staged, 'wx', existing ? 0o600 : mode);
  try {
    await file.writeFile(data);
    if (existing) {
      // Only root may give a file away. For anyone else it becomes their own, as with any editor.
      await file.chown(existing.uid, existing.gid).catch(() => undefined);
      await file.chmod(existing.mode);
    }
    await file.sync();
  } catch (error) {
    await discard();
    throw error;
  } finally {
    await file.close();
  }

  let isRenamed = false;
  const renameOnce = async (): Promise<void> => {
    if (!isRenamed) await rename(staged, target);
    isRenamed = true;
  };
  return {
    path: staged,
    discard,
    rename: renameOnce,
    commit: () => renameOnce().then(() => syncFolder(dirname(target))),
  };
}

/** Renames a file, and waits until the new name would survive a power cut. */
export async function moveIntoPlace(from: string, to: string): Promise<void> {
  await rename(from, to);
  await syncFolder(dirname(to));
}

export async function syncFolder(path: string): Promise<void> {
  const folder = await open(path, 'r');
  try {
    await folder.sync();
  } finally {
    await folder.close();
  }
}
