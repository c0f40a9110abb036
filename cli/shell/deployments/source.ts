import { constants, createReadStream } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, resolve } from 'node:path';
import { codeOf, messageOf, Refusal } from '../../../shared/errors.ts';
import type { ValueObject } from '../../../shared/values/value.ts';
import type { Change } from '../change.ts';
import type { Output } from '../terminal/output.ts';
import { zipFolder } from './zip-folder.ts';

/** The file or folder that is deployed. */
export interface Source {
  /** The deployment's name, unless another is given. */
  readonly name: string;
  /** What the operation that takes it in must say about it. */
  readonly parameters: ValueObject;
  readonly content?: Change['content'];
}

export async function managedSource(typed: string, output: Output): Promise<Source> {
  const path = absolute(typed);
  try {
    await access(path, constants.R_OK);
    const isFolder = (await stat(path)).isDirectory();
    const bytes = (): AsyncIterable<Uint8Array> =>
      isFolder ? zipFolder(path, (warning) => output.warn(warning)) : createReadStream(path);
    return { name: basename(path), parameters: {}, content: () => naming(path, bytes()) };
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** Content that stays where it is. Only the hosts need to have it. */
export async function unmanagedSource(typed: string, output: Output): Promise<Source> {
  const path = absolute(typed);
  const stats = await stat(path).catch(() => undefined);
  if (!stats) output.warn(`${path} is not on this machine, so it is taken to be a folder on the hosts.`);
  return { name: basename(path), parameters: { content: [{ path, archive: stats?.isFile() ?? false }] } };
}

function absolute(typed: string): string {
  return resolve(typed.replace(/^~(?=\/|$)/, () => homedir()));
}

async function* naming(path: string, bytes: AsyncIterable<Uint8Array>): AsyncGenerator<Uint8Array> {
  try {
    yield* bytes;
  } catch (error) {
    throw unreadable(path, error);
  }
}

function unreadable(path: string, error: unknown): Refusal {
  const isAbsent = codeOf(error) === 'ENOENT' && (error as NodeJS.ErrnoException).path === path;
  return new Refusal(
    isAbsent ? `${path} does not exist.` : `${path} cannot be deployed: ${messageOf(error)}.`,
  );
}
