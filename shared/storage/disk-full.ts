import { codeOf, messageOf } from '../errors.ts';

export function isDiskFull(error: unknown): boolean {
  return codeOf(error) === 'ENOSPC' || codeOf(error) === 'EDQUOT';
}

/** Why a write has failed, for the end of a sentence that has named the file. */
export function writeFault(error: unknown): string {
  if (!isDiskFull(error)) return messageOf(error);
  return `the disk is full (${codeOf(error)}). Make room on it, and try again`;
}
