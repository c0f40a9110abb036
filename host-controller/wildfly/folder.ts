// The files that a WildFly server needs in its own folder.
import { randomBytes } from 'node:crypto';
import { constants, copyFile, link, lstat, mkdir, rename, rm, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { Refusal } from '../../shared/errors.ts';
import { overlayOf } from '../../shared/spec/overlays.ts';
import type { OsAccount, ServerFolders, ServerSpec } from '../../shared/spec/server-spec.ts';
import { writeFault } from '../../shared/storage/disk-full.ts';
import { enabled } from '../process/plan.ts';
import { refusePlanted, writePrivate } from '../servers/account/guarded-file.ts';
import { below, removeTree } from '../servers/account/pinned-folder.ts';
import { makeFolder, refuseWritableWay } from '../servers/account/shared-folders.ts';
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

/** It has the endpoint's password, and those of the profile, so only the server's user may look in. */
export function configurationFolder({ data }: ServerFolders): string {
  return join(data, PRIVATE_FOLDER);
}

export async function furnish(
  folders: ServerFolders,
  standaloneXml: string,
  user?: OsAccount,
): Promise<void> {
  const folder = configurationFolder(folders);
  try {
    await Promise.all(
      [folders.base, folders.log, folders.data, folders.tmp].map((path) => mkdir(path, { recursive: true })),
    );
    await mkdir(folder, { recursive: true, mode: 0o700 });
    await makeFolder(folder, user);
    await removeTree(join(folder, 'standalone_xml_history'));
    await writePrivate(join(folder, USERS_FILE), `${USER}=${randomBytes(24).toString('hex')}\n`, user);
    await writePrivate(join(folder, LOGGING_FILE), BOOT_LOGGING, user);
    await writePrivate(join(folder, CONFIGURATION_FILE), standaloneXml, user);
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
    if (spec.user) await refuseWritableWay(folder, spec.user);
    await mkdir(folder, { recursive: true });
    refusePlanted(folder);
    await rm(join(folder, name), { force: true });
    await symlink(configurationFolder(spec.folders), join(folder, name));
    if (!spec.user) return;
    // Where WildFly may not write to that folder, it keeps the history below its temporary one.
    await removeTree(join(spec.folders.tmp, name));
    await symlink(configurationFolder(spec.folders), join(spec.folders.tmp, name));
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
  await makeFolder(repository, spec.user, true);
  for (const hash of new Set(hashes)) {
    const way = [hash.slice(0, 2), hash.slice(2)];
    const target = join(repository, ...way, 'content');
    await below(repository, way, spec.user, (folder) => place(pathOf(hash), join(folder, 'content'))).catch(
      (error: unknown) => {
        throw new Refusal(`${pathOf(hash)} cannot be put at ${target}: ${writeFault(error)}`);
      },
    );
  }
}

async function place(source: string, target: string): Promise<void> {
  if (await lstat(target).catch(() => undefined)) return;
  await link(source, target).catch(async () => {
    await rm(`${target}.staged`, { force: true });
    await copyFile(source, `${target}.staged`, constants.COPYFILE_EXCL);
    await rename(`${target}.staged`, target);
  });
}
