import { createReadStream } from 'node:fs';
import { homedir } from 'node:os';
import { buffer } from 'node:stream/consumers';
import { codeOf, messageOf, Refusal } from '../../../shared/errors.ts';
import type { ValueObject } from '../../../shared/values/value.ts';
import { MAX_XML_SIZE, refuseOversize } from '../../../shared/xml/size.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';

export const KEEPING_OPTIONS: readonly Option[] = [
  { name: '--keep-deployments', description: 'Leave the deployments and overlays as they are.' },
  { name: '--keep-plans', description: 'Leave the stored rollout plans as they are.' },
];

const READ_FAILURES = new Map([
  ['ENOENT', 'there is no such file'],
  ['EISDIR', 'it is a folder. Name the domain file in it'],
  ['EACCES', 'this user may not read it'],
]);

export function keeping(given: Arguments): ValueObject {
  return given.booleans(...KEEPING_OPTIONS.map(({ name }) => name));
}

export function revisionIn(word: string): number {
  if (/^[1-9]\d{0,8}$/.test(word)) return Number(word);
  throw new Refusal(`A revision is a whole number from 1 up, not '${word}'. For the numbers: revisions`);
}

/** The master decodes the bytes, so the file is saved there as it is here. */
export async function fileParameters(path: string): Promise<ValueObject> {
  // One byte past the limit is enough to refuse the file.
  const bytes = await buffer(
    createReadStream(path.replace(/^~(?=\/)/, homedir), { end: MAX_XML_SIZE }),
  ).catch((error: unknown) => {
    throw new Refusal(
      `${path} cannot be read: ${READ_FAILURES.get(codeOf(error) ?? '') ?? messageOf(error)}.`,
    );
  });
  refuseOversize(bytes.length, path);
  return { bytes, 'file-name': path };
}
