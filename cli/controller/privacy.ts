import { chmodSync, lstatSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import type { Logger } from 'pino';
import { MASK, maskedXml } from '../../shared/diff/masking.ts';
import { KEY_FILE } from '../../shared/secrets/key-file.ts';
import type { ConfigurationFile } from '../../shared/storage/configuration-file.ts';
import type { Folders } from './base-folder.ts';

const OWN_CONFIGURATION = /_xml_history$|\.cached-remote\.xml$/;
const OWN_DATA = /^(host-)?journal\.jsonl|^(hosts|host-state|(next-)?course|scanned)\.json|^revisions$/;

const warned = new Set<string>();

/** Closes the controller's own files with secrets, which an earlier version or a restore may have left open. */
export function tighten({ config, data }: Folders): void {
  const close = (folder: string, isOwn: (name: string) => boolean): void => {
    for (const name of namesIn(folder).filter(isOwn)) closeTree(join(folder, name));
  };
  close(config, (name) => OWN_CONFIGURATION.test(name) || name === KEY_FILE);
  close(data, (name) => OWN_DATA.test(name));
  // With `directory-grouping="by-type"` the servers' own folders lie beside their records.
  close(join(data, 'servers'), (name) => /\.json(\.|$)/.test(name));
}

/** A user's own file is not ours to change. */
export function warnIfOpen({ origin: { main }, bytes }: ConfigurationFile, log: Logger): void {
  const mode = statSync(main, { throwIfNoEntry: false })?.mode ?? 0;
  if (!(mode & 0o004) || warned.has(main) || !holdsSecret(Buffer.from(bytes).toString('latin1'))) return;
  warned.add(main);
  log.warn(`${main} holds a secret, and every user may read it. Run chmod 600 on it, or use bin/encrypt.sh.`);
}

/** A comment does not count, nor does an expression that has no default. */
function holdsSecret(xml: string): boolean {
  const literal = xml
    .replace(/\0|<!--.*?-->/gs, '')
    .replace(/\$\{([^:}]*:?|(SEALED|ENC|VAULT)::[^}]*)\}/g, '');
  return maskedXml(literal.replaceAll(MASK, '')).includes(MASK);
}

function closeTree(path: string): void {
  try {
    const stats = lstatSync(path);
    if (stats.isDirectory()) for (const name of namesIn(path)) closeTree(join(path, name));
    else if (stats.isFile() && stats.mode & 0o077) chmodSync(path, stats.mode & 0o700);
  } catch {
    // It is another user's, or on a read-only disk. Neither is a reason not to start.
  }
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder);
  } catch {
    return [];
  }
}
