import { constants, createReadStream } from 'node:fs';
import { access, stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { basename, resolve } from 'node:path';
import { unescape } from 'node:querystring';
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

export const NO_CLI_ARCHIVES =
  'CLI archives are not supported. Unpack it, and run its script with jboss-cli.sh --file.';

export async function pathSource(typed: string, unmanaged: boolean, output: Output): Promise<Source> {
  const path = absolute(typed);
  if (unmanaged) return unmanagedSource(path, output);
  const isFolder = await isReadableFolder(path);
  if (!isFolder && path.endsWith('.cli')) throw new Refusal(`${path}: ${NO_CLI_ARCHIVES}`);
  const bytes = (): AsyncIterable<Uint8Array> =>
    isFolder ? zipFolder(path, (warning) => output.warn(warning)) : createReadStream(path);
  return { name: basename(path), parameters: {}, content: () => naming(path, bytes()) };
}

/** The master reads it, so a `file:` URL names a file there. */
export function urlSource(url: string): Source {
  if (!URL.canParse(url)) throw new Refusal('Give a whole file:, http: or https: URL.');
  return { name: unescape(basename(new URL(url).pathname)), parameters: { content: [{ url }] } };
}

/** Checks now that a file can be read, and gives the way to read it. */
export async function fileBytes(typed: string): Promise<() => AsyncIterable<Uint8Array>> {
  const path = absolute(typed);
  if (await isReadableFolder(path)) throw new Refusal(`${path} is a folder. Name each of its files.`);
  return () => naming(path, createReadStream(path));
}

async function isReadableFolder(path: string): Promise<boolean> {
  try {
    await access(path, constants.R_OK);
    return (await stat(path)).isDirectory();
  } catch (error) {
    throw unreadable(path, error);
  }
}

/** Content that stays where it is. Only the hosts need to have it. */
async function unmanagedSource(path: string, output: Output): Promise<Source> {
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
