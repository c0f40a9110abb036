// The files that a WildFly server needs in its own folder.
import { randomBytes } from 'node:crypto';
import { copyFile, link, mkdir, rename, rm, stat, symlink } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { Refusal } from '../../shared/errors.ts';
import { overlayOf } from '../../shared/spec/overlays.ts';
import type { ServerFolders, ServerSpec } from '../../shared/spec/server-spec.ts';
import { writeAtomically } from '../../shared/storage/atomic-file.ts';
import { writeFault } from '../../shared/storage/disk-full.ts';
import { enabled } from '../process/plan.ts';
import { PRIVATE_FOLDER, USER, USERS_FILE } from './endpoint.ts';

export const CONFIGURATION_FILE = 'standalone.xml';
export const LOGGING_FILE = 'logging.properties';

/** Until the logging subsystem has started, problems go to standard output. */
const BOOT_LOGGING = `logger.level=INFO
logger.handlers=BOOT
handler.BOOT=org.jboss.logmanager.handlers.ConsoleHandler
handler.BOOT.level=WARN
handler.BOOT.formatter=BOOT
formatter.BOOT=org.jboss.logmanager.formatters.PatternFormatter
formatter.BOOT.properties=pattern
formatter.BOOT.pattern=%d{HH:mm:ss,SSS} %-5p [%c] %s%e%n
`;

/** It has the endpoint's password, and those of the profile, so only the controller's user may look in. */
export function configurationFolder({ data }: ServerFolders): string {
  return join(data, PRIVATE_FOLDER);
}

export async function furnish(folders: ServerFolders, standaloneXml: string): Promise<void> {
  const folder = configurationFolder(folders);
  try {
    await Promise.all(
      [folders.base, folders.log, folders.data, folders.tmp].map((path) => mkdir(path, { recursive: true })),
    );
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await rm(join(folder, 'standalone_xml_history'), { recursive: true, force: true });
    await writeAtomically(join(folder, USERS_FILE), `${USER}=${randomBytes(24).toString('hex')}\n`, 0o600);
    await writeAtomically(join(folder, LOGGING_FILE), BOOT_LOGGING, 0o600);
    await writeAtomically(join(folder, CONFIGURATION_FILE), standaloneXml, 0o600);
  } catch (error) {
    throw new Refusal(`${folder} cannot be written: ${writeFault(error)}`);
  }
}

/** WildFly keeps its file's history below `jboss.server.config.dir`, which is the user's, and may be shared. */
export interface ConfigurationLink {
  readonly folder: string;
  readonly name: string;
}

export function configurationLink({ name, paths, folders }: ServerSpec): ConfigurationLink {
  // WildFly would turn a dot into an underscore on its way to the history.
  const plain = name.replace(/[^\w-]/g, (character) => `_${character.charCodeAt(0)}`);
  return {
    folder: paths['jboss.server.config.dir'] ?? join(folders.base, 'configuration'),
    name: `reeve-${plain}`,
  };
}

export async function linkConfiguration(spec: ServerSpec): Promise<void> {
  const { folder, name } = configurationLink(spec);
  try {
    await mkdir(folder, { recursive: true });
    await rm(join(folder, name), { force: true });
    await symlink(configurationFolder(spec.folders), join(folder, name));
  } catch (error) {
    throw new Refusal(`${join(folder, name)} cannot be written: ${writeFault(error)}`);
  }
}

/**
 * WildFly deletes from its repository whatever it no longer runs, so each server has one of its own,
 * with hard links into the host's.
 */
export async function provideContent(spec: ServerSpec, pathOf: (hash: string) => string): Promise<void> {
  const hashes = enabled(spec).flatMap((deployment) => [
    ...(deployment.content.kind === 'managed' ? [deployment.content.hash] : []),
    ...overlayOf(deployment).map(({ hash }) => hash),
  ]);
  const repository = spec.properties['jboss.server.content.dir'] ?? join(spec.folders.data, 'content');
  for (const hash of new Set(hashes)) {
    const target = join(repository, hash.slice(0, 2), hash.slice(2), 'content');
    if (await stat(target).catch(() => undefined)) continue;
    await place(pathOf(hash), target).catch((error: unknown) => {
      throw new Refusal(`${pathOf(hash)} cannot be put at ${target}: ${writeFault(error)}`);
    });
  }
}

async function place(source: string, target: string): Promise<void> {
  await mkdir(dirname(target), { recursive: true });
  await link(source, target).catch(async () => {
    await copyFile(source, `${target}.staged`);
    await rename(`${target}.staged`, target);
  });
}
