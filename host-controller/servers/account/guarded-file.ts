// Files in a folder that a server of another user can write to. Any name there may be a trap for the controller.
import { randomUUID } from 'node:crypto';
import { closeSync, constants, fstatSync, lstatSync, openSync, readFileSync, statSync } from 'node:fs';
import { type FileHandle, mkdir, open, rename, rm } from 'node:fs/promises';
import { dirname } from 'node:path';
import { Refusal } from '../../../shared/errors.ts';
import type { OsAccount } from '../../../shared/spec/server-spec.ts';
import { writeAtomically } from '../../../shared/storage/atomic-file.ts';

const { O_APPEND, O_CREAT, O_NOFOLLOW, O_NONBLOCK, O_RDONLY, O_RDWR, O_WRONLY } = constants;

export const STICKY = 0o1000;
export const SHARED = STICKY | 0o770;
export const TAKEN_BACK = STICKY | 0o700;
export const APPEND = O_WRONLY | O_CREAT | O_APPEND;
export const READ_AND_APPEND = O_RDWR | O_CREAT | O_APPEND;

/** More than any file that the controller reads back whole. */
const MAX_BYTES = 16 * 1024 * 1024;

/** A folder that has ever been shared keeps its sticky bit. In any other, a link is the operator's own. */
export function isShared(folder: string): boolean {
  const mode = statSync(folder, { throwIfNoEntry: false })?.mode ?? 0;
  return [SHARED, TAKEN_BACK].includes(mode & 0o1777);
}

/** In a shared folder, only what is root's stays in its place. */
export function refusePlanted(path: string): void {
  if (isShared(dirname(path))) refuseForeign(path);
}

/** A name that is free at the check could be a link at the next step, so a missing folder fails here. */
function requireInPlace(folder: string): void {
  if (isShared(dirname(folder))) refuseForeign(folder, lstatSync(folder));
}

export function refuseForeign(path: string, found = lstatSync(path, { throwIfNoEntry: false })): void {
  if (found && found.uid !== process.geteuid?.())
    throw new Refusal(`${path} was made by another user, and the controller needs that name. Remove it`);
}

/** In a shared folder, it opens only a plain file that has no other name. */
export function openGuardedSync(path: string, flags = O_RDONLY, mode?: number): number {
  requireInPlace(dirname(path));
  if (!isShared(dirname(path))) return openSync(path, flags, mode);
  const descriptor = openSync(path, flags | O_NOFOLLOW | O_NONBLOCK, mode);
  const stats = fstatSync(descriptor);
  if (stats.isFile() && stats.nlink <= 1) return descriptor;
  closeSync(descriptor);
  throw notPlain(path);
}

export async function openGuarded(path: string, flags = O_RDONLY, mode?: number): Promise<FileHandle> {
  requireInPlace(dirname(path));
  if (!isShared(dirname(path))) return open(path, flags, mode);
  const file = await open(path, flags | O_NOFOLLOW | O_NONBLOCK, mode);
  const stats = await file.stat();
  if (stats.isFile() && stats.nlink <= 1) return file;
  await file.close();
  throw notPlain(path);
}

export function readGuarded(path: string): string {
  const descriptor = openGuardedSync(path);
  try {
    if (fstatSync(descriptor).size > MAX_BYTES) throw new Refusal(`${path} is too large to be Reeve's own`);
    return readFileSync(descriptor, 'utf8');
  } finally {
    closeSync(descriptor);
  }
}

/** Writes a file that only the server's user can read. Writing only a change lets a process respawn on a full disk. */
export async function writePrivate(path: string, text: string, owner: OsAccount | undefined): Promise<void> {
  if (holds(path, text, owner)) return;
  await mkdir(dirname(path), { recursive: true });
  // The usual way would follow a link, and keep the mode of a file that is open to others.
  const isSafe =
    !isShared(dirname(path)) && !((statSync(path, { throwIfNoEntry: false })?.mode ?? 0) & 0o077);
  if (isSafe) return writeAtomically(path, text, 0o600);
  const staged = `${path}.${randomUUID()}`;
  const file = await open(staged, 'wx', 0o600);
  try {
    await file.writeFile(text);
    if (owner) await file.chown(owner.uid, owner.gid);
    await rename(staged, path);
  } catch (error) {
    await rm(staged, { force: true });
    throw error;
  } finally {
    await file.close();
  }
}

function holds(path: string, text: string, owner: OsAccount | undefined): boolean {
  try {
    const { uid, mode } = statSync(path);
    return uid === (owner?.uid ?? process.geteuid?.()) && !(mode & 0o077) && readGuarded(path) === text;
  } catch {
    return false;
  }
}

function notPlain(path: string): Refusal {
  return new Refusal(`${path} is not a plain file. Remove it`);
}
