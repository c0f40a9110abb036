import { existsSync } from 'node:fs';
import { readFile, rename, rm } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { codeOf, messageOf } from '../../errors.ts';
import { OperationError } from '../../model/operation.ts';
import type { SnapshotAccess } from '../../model/scope.ts';
import { writeFault } from '../disk-full.ts';
import { writeCopy } from './copy.ts';
import { namesIn, type Origin, SNAPSHOTS, timestamp } from './layout.ts';

/** Begins the name of a snapshot that keeps what would else have been overwritten. */
export const REPLACED = 'replaced-';

const LONGEST_NAME = 255;
const MOST_NAMED = 10;

/** The copies that an operator asks for. None is lost unless it is deleted. */
export class Snapshots implements SnapshotAccess {
  readonly folder: string;
  readonly #underWay = new Set<string>();

  constructor(
    private readonly origin: Origin,
    private readonly now: () => number,
  ) {
    this.folder = join(origin.historyFolder, SNAPSHOTS);
  }

  names(): string[] {
    return namesIn(this.folder);
  }

  async take(bytes: Uint8Array, name?: string, comment = ''): Promise<string> {
    if (name !== undefined && /^\.|[/\p{Cc}]/u.test(name)) {
      throw new OperationError(
        "A snapshot's name cannot begin with a dot, or hold a slash or a control character.",
      );
    }
    const remark = comment.replace(/[\p{Cc}"*/:<>?\\|]/gu, '');
    const ending = `${remark && `${remark}-`}${basename(this.origin.main)}`;
    const file = name === undefined ? this.#timestamped(ending) : name + ending;
    if (Buffer.byteLength(file) > LONGEST_NAME) {
      throw new OperationError(
        `A snapshot's file name may have ${LONGEST_NAME} bytes. Shorten the name or the comment.`,
      );
    }
    const path = join(this.folder, file);
    if (this.#underWay.has(file)) throw new OperationError(`${path} is being written for another request.`);
    this.#underWay.add(file);
    try {
      await this.#setAside(file, bytes);
      await writeCopy(this.origin, path, bytes, { durable: true });
      return path;
    } catch (error) {
      throw new OperationError(`${path} cannot be written: ${writeFault(error)}.`);
    } finally {
      this.#underWay.delete(file);
    }
  }

  /** Only names that the folder lists are ever removed, so no name can lead out of it. */
  async delete(name: string): Promise<void> {
    const found = name === 'all' ? this.names() : [snapshotNamed(this.folder, name) ?? this.#missing(name)];
    for (const path of found.map((file) => join(this.folder, file))) {
      await rm(path, { force: true }).catch((error: unknown) => {
        throw new OperationError(`${path} cannot be deleted: ${codeOf(error) ?? messageOf(error)}.`);
      });
    }
  }

  /** Scripts use one name again and again. What it held before is kept under another. */
  async #setAside(file: string, bytes: Uint8Array): Promise<void> {
    const path = join(this.folder, file);
    if (!existsSync(path) || (await readFile(path)).equals(bytes)) return;
    await rename(path, join(this.folder, this.#timestamped(file, REPLACED)));
  }

  #timestamped(ending: string, start = ''): string {
    let time = this.now();
    while (this.#isTaken(start + timestamp(time) + ending)) time++;
    return start + timestamp(time) + ending;
  }

  #isTaken(file: string): boolean {
    return this.#underWay.has(file) || existsSync(join(this.folder, file));
  }

  #missing(name: string): never {
    throw new OperationError(`No snapshot in ${this.folder} begins with '${name}'. See list-snapshots.`);
  }
}

/** The snapshot with this name, or else the only one that begins with it. */
export function snapshotNamed(folder: string, start: string): string | undefined {
  const names = namesIn(folder).filter((name) => name.startsWith(start));
  if (names.includes(start)) return start;
  if (names.length <= 1) return names[0];
  throw new OperationError(
    `${names.length} snapshots in ${folder} begin with '${start}', such as ` +
      `${names.slice(0, MOST_NAMED).join(', ')}. Give more of the name.`,
  );
}
