import { createHash, randomBytes } from 'node:crypto';

const FORM = /^reeve_([0-9a-f]{12})_[\w-]{43}$/;

/** The prefix lets a scanner of repositories and logs know a token. */
export function newToken(): { id: string; text: string } {
  const id = randomBytes(6).toString('hex');
  return { id, text: `reeve_${id}_${randomBytes(32).toString('base64url')}` };
}

export function idIn(text: string): string | undefined {
  return FORM.exec(text)?.[1];
}

/** A token has 256 random bits, so a slow hash would add nothing. */
export function hashOf(text: string): string {
  return createHash('sha256').update(text).digest('hex');
}
