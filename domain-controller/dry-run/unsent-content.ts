import { createHash } from 'node:crypto';
import { OperationError } from '../../shared/model/operation.ts';
import type { ContentAccess } from '../../shared/model/scope.ts';

/** The repository as a dry run sees it: what is added is hashed, and dropped. */
export class UnsentContent implements ContentAccess {
  readonly hashes: Set<string>;
  /** What has passed for stored, though the repository lacks it. */
  readonly pretended = new Set<string>();

  constructor(
    private readonly repository: Pick<ContentAccess, 'has' | 'path'>,
    hashes: Iterable<string>,
  ) {
    this.hashes = new Set(hashes);
  }

  async has(hash: string): Promise<boolean> {
    if (await this.repository.has(hash)) return true;
    if (this.hashes.has(hash)) this.pretended.add(hash);
    return this.hashes.has(hash);
  }

  path(hash: string): string {
    if (!this.pretended.has(hash)) return this.repository.path(hash);
    throw new OperationError(`A dry run uploads nothing, so the content ${hash} cannot be read.`);
  }

  async add(bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>): Promise<string> {
    const digest = createHash('sha1');
    for await (const chunk of bytes) digest.update(chunk);
    const hash = digest.digest('hex');
    this.hashes.add(hash);
    return hash;
  }
}
