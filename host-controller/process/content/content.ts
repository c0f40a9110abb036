import { existsSync } from 'node:fs';
import { readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, Refusal } from '../../../shared/errors.ts';
import type { DeploymentSpec } from '../../../shared/spec/server-spec.ts';
import { inspect, type Inspection } from './inspect.ts';
import type { Unpacked } from './unpacked.ts';

/** A deployment's files, ready to run. Plain JSON. */
export interface Content extends Inspection {
  /** Absent for a folder that runs in place. */
  readonly hash?: string;
  readonly folder: string;
}

export interface ContentSources {
  readonly unpacked: Unpacked;
  readonly contentPath: (hash: string) => string;
}

const CLUTTER = ['__MACOSX', '.DS_Store'];
const JAVA_FOLDERS = ['META-INF', 'WEB-INF'];

/** `snapshot` is the hash that an unmanaged archive had when it was deployed, if it has been. */
export async function openContent(
  deployment: DeploymentSpec,
  snapshot: string | undefined,
  { unpacked, contentPath }: ContentSources,
): Promise<Content> {
  const { content } = deployment;
  let hash: string;
  if (content.kind === 'managed') {
    hash = content.hash;
    await unpacked.ensure(hash, contentPath(hash));
  } else if (snapshot !== undefined && (await unpacked.has(snapshot))) {
    hash = snapshot;
  } else if (await isFolder(content.path)) {
    return { folder: content.path, ...(await inspect(deployment, content.path, undefined)) };
  } else {
    hash = await unpacked.snapshot(content.path);
  }
  const files = unpacked.files(hash);
  const folder = await appFolder(files, deployment);
  const jar = folder === files && existsSync(unpacked.jar(hash)) ? unpacked.jar(hash) : undefined;
  return { hash, folder, ...(await inspect(deployment, folder, jar)) };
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
