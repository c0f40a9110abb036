import type { X509Certificate } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import type { TrustSource } from '../tls/settings.ts';

/** The certificates in a store. Its file is read for every login, and opened again when it has changed. */
export class ListedCertificates {
  private opened: { readonly bytes: Buffer; readonly all: readonly X509Certificate[] } | undefined;

  constructor(private readonly source: TrustSource) {}

  async has({ raw }: X509Certificate): Promise<boolean> {
    const bytes = await readFile(this.source.file);
    if (!this.opened?.bytes.equals(bytes)) {
      const { loadTrust } = await import('../tls/stores.ts');
      this.opened = { bytes, all: await loadTrust(this.source) };
    }
    return this.opened.all.some((listed) => listed.raw.equals(raw));
  }
}
