import { existsSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { messageOf, Refusal } from '../../../shared/errors.ts';
import { overlayOf } from '../../../shared/spec/overlays.ts';
import type { DeploymentSpec } from '../../../shared/spec/server-spec.ts';
import type { ArchiveStages } from '../stages/archive-stages.ts';
import { inspect, type Inspection } from './inspect.ts';
import { layOver, type Original } from './overlay.ts';
import type { Unpacked } from './unpacked.ts';

/** A deployment's files, ready to run. Plain JSON. */
export interface Content extends Inspection {
  /** Absent for a folder that runs in place. */
  readonly hash?: string;
  /** The name of the copy that has its overlay's files, among the unpacked. Absent without an overlay. */
  readonly overlaid?: string;
  readonly folder: string;
  /** Absent until they are read. */
  readonly stages?: ArchiveStages;
}

export interface ContentSources {
  readonly unpacked: Unpacked;
  readonly contentPath: (hash: string) => string;
}

const CLUTTER = ['__MACOSX', '.DS_Store'];
const JAVA_FOLDERS = ['META-INF', 'WEB-INF'];

/** `earlier` is what the deployment ran from before, which unmanaged content keeps until it is deployed anew. */
export async function openContent(
  deployment: DeploymentSpec,
  earlier: Content | undefined,
  sources: ContentSources,
): Promise<Content> {
  const { unpacked, contentPath } = sources;
  // The user's folder may have changed since it was copied, and a crash must not bring those changes in.
  if (earlier?.overlaid && earlier.hash === undefined && (await unpacked.has(earlier.overlaid))) {
    const { overlaid, folder } = earlier;
    return { overlaid, folder, ...(await inspect(deployment, folder, undefined)) };
  }
  const original = await openOriginal(deployment, earlier?.hash, sources);
  const { hash, files, top, jar } = original;
  const from = async (folder: string, archive: string | undefined): Promise<Content> => ({
    ...(hash !== undefined && { hash }),
    folder,
    ...(await inspect(deployment, folder, archive)),
  });
  const overlay = overlayOf(deployment);
  if (overlay.length === 0) return from(top === '' ? files : join(files, top), jar);

  const isJava = existsSync(join(files, 'META-INF')) || deployment.runtimeName.endsWith('.jar');
  const javaArchive = isJava ? jar : undefined;
  const overlaid = await layOver({ ...original, jar: javaArchive }, overlay, unpacked, contentPath);
  const folder = join(unpacked.files(overlaid), top);
  return { overlaid, ...(await from(folder, javaArchive && unpacked.jar(overlaid))) };
}

/** `snapshot` is the hash that an unmanaged archive had when it was deployed, if it has been. */
async function openOriginal(
  deployment: DeploymentSpec,
  snapshot: string | undefined,
  { unpacked, contentPath }: ContentSources,
): Promise<Original> {
  const { content } = deployment;
  let hash: string;
  if (content.kind === 'managed') {
    hash = content.hash;
    await unpacked.ensure(hash, contentPath(hash));
  } else if (snapshot !== undefined && (await unpacked.has(snapshot))) {
    hash = snapshot;
  } else if (await isFolder(content.path)) {
    return { files: content.path, top: '' };
  } else {
    hash = await unpacked.snapshot(content.path);
  }
  const files = unpacked.files(hash);
  const top = relative(files, await appFolder(files, deployment));
  const jar = top === '' && existsSync(unpacked.jar(hash)) ? unpacked.jar(hash) : undefined;
  return { hash, files, top, jar };
}

async function isFolder(path: string): Promise<boolean> {
  const facts = await stat(path).catch((error: unknown) => {
    throw new Refusal(`its content cannot be read on this host: ${messageOf(error)}`);
  });
  if (!facts.isDirectory() && !facts.isFile()) throw new Refusal(`${path} is neither a file nor a folder`);
  return facts.isDirectory();
}

/** Looks into a single top folder, unless that is part of the app: a Java package, or a path in the command. */
async function appFolder(files: string, { runtimeName, process }: DeploymentSpec): Promise<string> {
  const entries = await readdir(files, { withFileTypes: true });
  const [top, ...others] = entries.filter(({ name }) => !CLUTTER.includes(name) && !name.startsWith('._'));
  if (!top?.isDirectory() || others.length > 0) return files;
  const paths = process.command?.split(/[\s"'=;]+/) ?? [];
  const isInCommand = paths.some((path) => path.replace(/^\.\//, '').startsWith(`${top.name}/`));
  const isJava = JAVA_FOLDERS.includes(top.name) || runtimeName.endsWith('.jar');
  return isInCommand || isJava ? files : join(files, top.name);
}
