import { randomBytes } from 'node:crypto';
import { mkdir, open, realpath, rename, rm, stat } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';

/** New content that is safely on disk beside its file, and not yet in its place. */
export interface StagedFile {
  readonly path: string;
  commit(): Promise<void>;
  discard(): Promise<void>;
}

/** Replaces a file so that a crash leaves the old content or the new, whole. */
export async function writeAtomically(path: string, data: string | Uint8Array, mode = 0o644): Promise<void> {
  await (await stageFile(path, data, mode)).commit();
}

/** An existing file keeps its mode and owner, and a symbolic link stays one. `mode` is for a new file. */
export async function stageFile(path: string, data: string | Uint8Array, mode = 0o644): Promise<StagedFile> {
  const target = await realpath(path).catch(() => path);
  const staged = join(dirname(target), `.${basename(target)}.${randomBytes(6).toString('hex')}.staged`);
  const existing = await stat(target).catch(() => undefined);
  if (!existing) await mkdir(dirname(target), { recursive: true });
  const discard = (): Promise<void> => rm(staged, { force: true });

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
  return { path: staged, discard, commit: () => moveIntoPlace(staged, target) };
}

/** The file that a staged one was made to replace. */
export function targetOf(staged: string): string {
  return join(dirname(staged), basename(staged).replace(/^\.(.*)\.[\da-f]+\.staged$/s, '$1'));
}

/** Renames a file, and waits until the new name would survive a power cut. */
export async function moveIntoPlace(from: string, to: string): Promise<void> {
  await rename(from, to);
  const folder = await open(dirname(to), 'r');
  try {
    await folder.sync();
  } finally {
    await folder.close();
  }
}
