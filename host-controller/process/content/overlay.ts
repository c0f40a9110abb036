import { createHash } from 'node:crypto';
import { constants, existsSync } from 'node:fs';
import { chmod, copyFile, lstat, mkdir, readlink, realpath, rm, stat, symlink } from 'node:fs/promises';
import { dirname, join, relative, resolve } from 'node:path';
import { Refusal } from '../../../shared/errors.ts';
import { overlayPathFault } from '../../../shared/spec/overlays.ts';
import type { OverlayFile } from '../../../shared/spec/server-spec.ts';
import { listFolder } from './folder-listing.ts';
import { repackJar } from './repack-jar.ts';
import type { Unpacked } from './unpacked.ts';

const SIGNATURE = /^META-INF\/[^/]+\.SF$/i;

/** The files that an overlay is laid over. They are only ever read. */
export interface Original {
  /** Absent for a user's own folder. */
  readonly hash?: string;
  readonly files: string;
  /** From `files` to the folder that the process runs in, where an overlay's paths start. */
  readonly top: string;
  /** The archive behind `files`, where that is a zip. */
  readonly jar?: string;
}

/** Makes a copy of the original with the overlay's files in it, and gives its name among the unpacked. */
export async function layOver(
  original: Original,
  overlay: readonly OverlayFile[],
  unpacked: Unpacked,
  contentPath: (hash: string) => string,
): Promise<string> {
  const isJar = original.jar !== undefined;
  const version = original.hash ?? (await fingerprint(original.files));
  const name = createHash('sha1')
    .update(JSON.stringify([version, original.top, isJar, overlay]))
    .digest('hex');
  await unpacked.derive(name, async (files, jar) => {
    await copyFolder(await realpath(original.files), files);
    for (const { path, hash } of overlay) await putFile(join(files, original.top), path, contentPath(hash));
    if (!isJar) return;
    await refuseSigned(files);
    await repackJar(files, jar);
  });
  return name;
}

async function refuseSigned(folder: string): Promise<void> {
  if ((await listFolder(folder)).some(({ name }) => SIGNATURE.test(name)))
    throw new Refusal('it is a signed JAR, and an overlay would break its signature. Unlink the overlay');
}

async function fingerprint(folder: string): Promise<unknown> {
  const entries = await listFolder(folder);
  return [folder, entries.map(({ name, stats }) => [name, stats.ino, stats.size, stats.ctimeMs])];
}

/** Hard links would be cheaper, but a process that writes to one would change the original. */
async function copyFolder(from: string, to: string): Promise<void> {
  const entries = await listFolder(from);
  await mkdir(to, { recursive: true, mode: (await stat(from)).mode | 0o700 });
  for (const { name, stats } of entries) {
    const [source, copy] = [join(from, name), join(to, name)];
    if (stats.isDirectory()) await mkdir(copy, stats.mode | 0o700);
    else if (stats.isFile()) await copyFile(source, copy, constants.COPYFILE_FICLONE);
    else if (stats.isSymbolicLink()) await symlink(await targetInCopy(from, source), copy);
  }
}

/** A link within the folder stays within the copy, and one that leads out still leads to the same place. */
async function targetInCopy(folder: string, link: string): Promise<string> {
  const target = resolve(dirname(link), await readlink(link));
  const leadsOut = relative(folder, target).split('/')[0] === '..';
  return leadsOut ? target : relative(dirname(link), target) || '.';
}

async function putFile(folder: string, path: string, source: string): Promise<void> {
  const refusal = (cause: string): Refusal =>
    new Refusal(`its overlay file ${path} cannot be used: ${cause}`);
  const fault = overlayPathFault(path);
  if (fault) throw refusal(fault);
  if (!existsSync(source)) throw refusal('its content is not on this host. Upload it again');

  let parent = folder;
  for (const step of path.split('/').slice(0, -1)) {
    parent = join(parent, step);
    const found = await lstat(parent).catch(() => undefined);
    if (!found) await mkdir(parent);
    else if (!found.isDirectory()) {
      throw refusal(`${relative(folder, parent)} is a ${found.isFile() ? 'file' : 'link'}, not a folder`);
    }
  }
  const target = join(folder, path);
  const replaced = await lstat(target).catch(() => undefined);
  if (replaced?.isDirectory()) throw refusal('the content has a folder there');
  // A link is replaced, never written through.
  await rm(target, { force: true });
  await copyFile(source, target, constants.COPYFILE_FICLONE);
  await chmod(target, replaced?.isFile() ? replaced.mode & 0o777 : 0o644);
}
