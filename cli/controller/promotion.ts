// A slave's own domain.xml is usually the shipped template. A master that started from that would have
// every host undeploy everything, so a copy of the domain is never passed over in silence.
import { existsSync } from 'node:fs';
import { chmod, readFile, rm } from 'node:fs/promises';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { COPY_NAME } from '../../host-controller/backup/copy-text.ts';
import { Refusal } from '../../shared/errors.ts';
import type { ConfigurationFile } from '../../shared/storage/configuration-file.ts';
import { historyFolderName, type Origin } from '../../shared/storage/history/layout.ts';
import type { Folders } from './base-folder.ts';
import type { Flags } from './flags.ts';
import type { Setup } from './setup.ts';

export function keepsCopy({ backup, cachedDc }: Flags): boolean {
  return backup || cachedDc;
}

export function copyPath({ config }: Folders): string {
  return join(config, COPY_NAME);
}

/** A start from the copy, which then takes the place of `domain.xml` as a snapshot would. */
export function copyOrigin(folders: Folders): Origin {
  return {
    source: copyPath(folders),
    main: join(folders.config, 'domain.xml'),
    readOnly: false,
    historyFolder: join(folders.config, historyFolderName('domain')),
  };
}

/** The domain file of a slave that a reload makes the master. Undefined where the flags decide. */
export function promotedOrigin({ flags, folders }: Setup): Origin | undefined {
  return keepsCopy(flags) && flags.domainConfig === undefined ? copyOrigin(folders) : undefined;
}

/** Refuses to be the master where it is not plain which file holds the domain. */
export async function checkPromotion({ flags, folders, domain }: Setup): Promise<void> {
  const { source: copy, main } = copyOrigin(folders);
  if (domain?.source === copy && !existsSync(copy)) {
    throw new Refusal(
      `This host cannot become the master: there is no ${copy}. Let it reach its master once, or put the ` +
        "domain's file there.",
    );
  }
  if (flags.domainConfig !== undefined || (domain && domain.source !== main)) return;
  if (!existsSync(copy) || (await areAlike(copy, main))) return;
  throw new Refusal(
    `This host is to be the master, but has kept a copy of another master's domain in ${copy}. ` +
      `To go on with that domain, move the copy to ${main}. To use domain.xml as it is, delete the copy.`,
  );
}

/** Once `domain.xml` has the copy's content the copy goes, since from here on it could only grow stale. */
export async function finishPromotion(
  { folders }: Setup,
  file: ConfigurationFile,
  log: Logger,
): Promise<void> {
  const { source: copy, main } = copyOrigin(folders);
  if (file.path !== main || !existsSync(copy)) return;
  if (file.origin.source === copy) {
    // The file that is replaced keeps its mode, and the template's lets anybody read the passwords.
    await chmod(main, 0o600).catch(() => undefined);
    await file.recordBoot();
  }
  if (!(await areAlike(copy, main))) return;
  await rm(copy);
  log.info(`This host's copy of the domain is now ${main}.`);
}

async function areAlike(one: string, other: string): Promise<boolean> {
  const [a, b] = await Promise.all([one, other].map((path) => readFile(path).catch(() => undefined)));
  return a !== undefined && b !== undefined && a.equals(b);
}
