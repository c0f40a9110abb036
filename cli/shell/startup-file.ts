import { statSync } from 'node:fs';
import { join } from 'node:path';
import { HOME } from '../../shared/installation.ts';
import type { Properties } from '../../shared/values/expressions.ts';
import type { Output } from './terminal/output.ts';

const NAME = '.jbossclirc';

/** The script that runs before all else: that of -Djboss.cli.rc, of the working folder, or of bin/. */
export function findStartupFile(properties: Properties, output: Output): string | undefined {
  const named = properties.get('jboss.cli.rc');
  if (named !== undefined) return named;
  const owner = ownerOf(NAME);
  // In a shared folder such as /tmp, anybody could leave commands for an administrator to run.
  if (owner === 0 || (owner !== undefined && owner === process.getuid?.())) return NAME;
  if (owner !== undefined) {
    output.warn(`./${NAME} belongs to another user and is not run. To run it: -Djboss.cli.rc=${NAME}`);
  }
  const installed = join(HOME, 'bin', NAME);
  return ownerOf(installed) === undefined ? undefined : installed;
}

function ownerOf(file: string): number | undefined {
  try {
    return statSync(file).uid;
  } catch {
    return undefined;
  }
}
