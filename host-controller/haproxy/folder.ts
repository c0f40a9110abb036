// The files that a HAProxy has in its own folder.
import { chmod, chown, mkdir, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Refusal } from '../../shared/errors.ts';
import type { HaproxySpec } from '../../shared/spec/haproxy.ts';
import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import { writeAtomically } from '../../shared/storage/atomic-file.ts';
import { writeFault } from '../../shared/storage/disk-full.ts';
import { refusePlanted } from '../servers/account/guarded-file.ts';
import { configurationOf, digest, markOf } from './configuration.ts';
import type { Members } from './members.ts';

export type BalancerSpec = ServerSpec & { readonly haproxy: HaproxySpec };

export const CONFIGURATION_FILE = 'haproxy.cfg';
export const TOPOLOGY_FILE = 'topology.json';

/** Whoever reaches the sockets in it can send requests anywhere, so only the controller's user may look in. */
export function folderOf({ folders }: ServerSpec): string {
  return join(folders.data, 'haproxy');
}

export async function makeFolder(spec: ServerSpec): Promise<void> {
  const folder = folderOf(spec);
  try {
    await mkdir(spec.folders.data, { recursive: true });
    await mkdir(folder, { recursive: true, mode: 0o700 });
    refusePlanted(folder);
    // A worker of another user must reach the one socket that is its own.
    if (spec.user) await chown(folder, 0, spec.user.gid);
    await chmod(folder, spec.user ? 0o710 : 0o700);
  } catch (error) {
    throw new Refusal(`${folder} cannot be written: ${writeFault(error)}`);
  }
}

/** Names the settings, and after a dot the certificate's content, where that can be read. */
export async function currentMark({ haproxy }: BalancerSpec): Promise<string> {
  const pem = haproxy.https && (await readFile(haproxy.https.certificate).catch(() => undefined));
  return pem ? `${markOf(haproxy)}.${digest(pem)}` : markOf(haproxy);
}

export function textOf({ haproxy }: BalancerSpec, members: Members, mark: string): string {
  return configurationOf(haproxy, (pool) => members.of(pool), mark);
}

/** Writing only a change lets HAProxy respawn on a full disk. */
export async function writeIn(spec: ServerSpec, name: string, text: string): Promise<void> {
  const path = join(folderOf(spec), name);
  if (text === (await readFile(path, 'utf8').catch(() => undefined))) return;
  await writeAtomically(path, text, 0o600).catch((error: unknown) => {
    throw new Refusal(`${path} cannot be written: ${writeFault(error)}`);
  });
}
