import { createHmac, randomBytes } from 'node:crypto';
import { sameSecret } from './proof.ts';

/** Long enough for a client that sends a whole archive before it reads the challenge. */
export const NONCE_LIFETIME = 30 * 60_000;

/** Digest nonces. Handing one out costs no memory: only requests with a right password are remembered. */
export class Nonces {
  private readonly key = randomBytes(32);
  /** The serial number of the nonce that each digest was made with, oldest use first. */
  private readonly spent = new Map<string, number>();
  private issued = 0;
  /** Uses of nonces up to this serial number may have been forgotten, so those nonces are stale. */
  private forgotten = 0;

  constructor(
    private readonly now: () => number,
    private readonly capacity = 10_000,
  ) {}

  issue(): string {
    return this.signed(++this.issued, Math.floor(this.now()));
  }

  /** True once for each digest, and only while its nonce is fresh. */
  spend(nonce: string, digest: string): boolean {
    const [serial = 0, time = 0] = nonce.split('.').map(Number);
    if (!sameSecret(nonce, this.signed(serial, time))) return false;
    if (this.now() - time > NONCE_LIFETIME || serial <= this.forgotten || this.spent.has(digest))
      return false;

    this.spent.set(digest, serial);
    for (const [oldest, itsSerial] of this.spent) {
      if (this.spent.size <= this.capacity) break;
      this.spent.delete(oldest);
      this.forgotten = Math.max(this.forgotten, itsSerial);
    }
    return true;
  }

  private signed(serial: number, time: number): string {
    const text = `${serial}.${time}`;
    return `${text}.${createHmac('sha256', this.key).update(text).digest('hex').slice(0, 32)}`;
  }
}
