// Only a controller knows which host file and flags it runs with. So while an interface serves a configured
// chain, a copy lies in `tls/INTERFACE.crt`, for `add-user.sh` to find.
import type { X509Certificate } from 'node:crypto';
import { existsSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { join } from 'node:path';
import { pinFor } from '../rpc/pins.ts';
import { writeAtomically } from '../storage/atomic-file.ts';
import { openAuthority, tlsFolders } from './authority.ts';
import { loadTrust } from './stores.ts';

/** The pin of the controller with that configuration folder. Its authority is made if need be. */
export async function pinOfFolder(configuration: string, kind = 'http-interface'): Promise<string> {
  const folders = tlsFolders(configuration);
  const file = folders.map((folder) => join(folder, `${kind}.crt`)).find(existsSync);
  return pinOfChain(file ? await loadTrust({ file }) : (await openAuthority(folders)).chain);
}

export function pinOfChain([certificate, issuer]: readonly X509Certificate[]): string {
  if (!certificate) throw new Error('A chain has at least one certificate.');
  return pinFor({ certificate, issuer });
}

/** With no chain, the interface serves the controller's own certificate. */
export async function recordChain(folders: readonly string[], kind: string, chain?: string): Promise<void> {
  let isDone = chain === undefined;
  for (const file of folders.map((folder) => join(folder, `${kind}.crt`))) {
    try {
      if (isDone) await rm(file, { force: true });
      else await writeAtomically(file, chain ?? '');
      isDone = true;
    } catch {
      // A read-only folder stops no controller, and the log has the pin too.
    }
  }
}
