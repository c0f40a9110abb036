import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** The folder that holds `bin/`, `proto/` and `configuration/`. This file is one below it, bundled or not. */
export const HOME: string = dirname(dirname(fileURLToPath(import.meta.url)));

/** The build fills this in, since package.json may be newer than the code that runs. */
declare const BUILT_VERSION: string | undefined;

export function productVersion(): string {
  if (typeof BUILT_VERSION === 'string') return BUILT_VERSION;
  const { version } = JSON.parse(readFileSync(join(HOME, 'package.json'), 'utf8')) as { version: string };
  return version;
}

/** Where a controller keeps its files when `jboss.domain.base.dir` is not set. */
export function defaultBaseFolder(): string {
  return join(HOME, 'domain');
}

/** The same for a standalone server. Scripts for WildFly's put their files into the installation's. */
export function defaultStandaloneFolder({ JBOSS_BASE_DIR, JBOSS_HOME } = process.env): string {
  return JBOSS_BASE_DIR || join(JBOSS_HOME || HOME, 'standalone');
}
