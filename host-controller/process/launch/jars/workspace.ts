import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, symlink, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { Refusal } from '../../../../shared/errors.ts';
import type { DeploymentSpec, ServerSpec } from '../../../../shared/spec/server-spec.ts';
import { isDiskFull, writeFault } from '../../../../shared/storage/disk-full.ts';
import { giveTree, removeTree } from '../../../servers/account/pinned-folder.ts';
import { repackJar } from '../../content/repack-jar.ts';
import { bindingOf } from '../environment.ts';
import { openedFor } from '../handover.ts';
import type { Guest } from './fitting.ts';

/** A folder that a JAR has to itself, made anew for each launch. */
export interface Workspace {
  readonly folder: string;
  readonly guests: readonly Guest[];
  /** Whether a WAR that names no context path gets one after its own name. */
  readonly namesContexts?: boolean;
  readonly texts?: Readonly<Record<string, string>>;
}

const JBOSS_WEB = 'WEB-INF/jboss-web.xml';

/** It is named after a port that the JAR has to itself, so that the JAR's next version clears it. */
export function workspaceFolder(spec: ServerSpec, deployment: DeploymentSpec): string {
  const owner = bindingOf(spec, deployment)?.port ? deployment.process.binding : [deployment.name];
  const digest = createHash('sha1').update(JSON.stringify(owner));
  return join(spec.folders.tmp, `jar-${digest.digest('hex').slice(0, 12)}`);
}

/** The process that used it last must be gone. */
export async function makeWorkspace(
  { folder, guests, namesContexts, texts = {} }: Workspace,
  spec: ServerSpec,
): Promise<void> {
  try {
    await removeTree(folder);
    await mkdir(folder, 0o700);
    for (const [name, text] of Object.entries(texts))
      await writeFile(join(folder, name), openedFor(spec, text));
    for (const guest of guests) {
      const file = join(folder, guest.name);
      const added = namesContexts ? contextFile(guest) : undefined;
      if (added || guest.path === guest.folder) await repackJar(guest.folder, file, added);
      else await symlink(guest.path, file);
    }
    if (spec.user) await giveTree(folder, spec.user);
  } catch (error) {
    if (!isDiskFull(error)) throw error;
    throw new Refusal(`${folder} cannot be written: ${writeFault(error)}`);
  }
}

function contextFile({ name, folder }: Guest): Record<string, string> | undefined {
  if (!name.endsWith('.war') || existsSync(join(folder, JBOSS_WEB))) return undefined;
  const context = name === 'ROOT.war' ? '' : name.slice(0, -'.war'.length);
  return { [JBOSS_WEB]: `<jboss-web><context-root>/${context}</context-root></jboss-web>\n` };
}
