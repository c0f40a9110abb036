import { accessSync, constants, existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { defaultBaseFolder, defaultStandaloneFolder } from '../../shared/installation.ts';

export interface UsualFolders {
  readonly folders: readonly string[];
  /** Those among them that are a domain's. */
  readonly domains: readonly string[];
  /** Either installation may be read-only, which is no reason to refuse the other its account. */
  readonly passedOver: readonly string[];
}

/** Where an account goes when no folder is named. Nothing new is made in an installation of WildFly. */
export function usualFolders(environment = process.env): UsualFolders {
  const { JBOSS_HOME, JBOSS_BASE_DIR } = environment;
  const server = defaultStandaloneFolder(environment);
  const all = [
    defaultBaseFolder(),
    ...(JBOSS_HOME ? [join(JBOSS_HOME, 'domain')].filter(existsSync) : []),
    ...(JBOSS_HOME && !JBOSS_BASE_DIR ? [server].filter(existsSync) : [server]),
  ].map((base) => join(base, 'configuration'));
  const folders = all.filter(isWritable);
  const domainsIn = (some: string[]): string[] =>
    some.filter((each) => each !== join(server, 'configuration'));
  // The attempt then fails, and says why.
  if (folders.length === 0) return { folders: all, domains: domainsIn(all), passedOver: [] };
  return {
    folders,
    domains: domainsIn(folders),
    passedOver: all.filter((folder) => !folders.includes(folder)),
  };
}

function isWritable(folder: string): boolean {
  if (!existsSync(folder)) return isWritable(dirname(folder));
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}
