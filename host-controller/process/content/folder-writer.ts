import {
  closeSync,
  linkSync,
  lstatSync,
  mkdirSync,
  openSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { dirname, isAbsolute, join, normalize, relative } from 'node:path';
import { Refusal } from '../../../shared/errors.ts';

export interface Limits {
  readonly entries: number;
  readonly bytes: number;
}

export const LIMITS: Limits = { entries: 500_000, bytes: 8 * 1024 ** 3 };

const MAX_DEPTH = 100;
/** Past `FREE_BYTES`, an archive may unpack to so many times its size. Deflate can reach a thousand. */
const MAX_RATIO = 200;
const FREE_BYTES = 128 * 1024 ** 2;

/**
 * Writes an archive's entries below one folder. Symbolic links are made last, so nothing is ever written
 * through one. Calls are synchronous, one block at a time, so no data piles up in memory.
 */
export class FolderWriter {
  private entries = 0;
  private bytes = 0;
  private file: number | undefined;
  private readonly links = new Map<string, string>();

  constructor(
    private readonly root: string,
    private readonly limits: Limits,
    private readonly packedSize: number,
  ) {
    mkdirSync(root, { recursive: true });
  }

  /** Refuses totals that are past the limits. */
  allow(entries: number, bytes: number): void {
    const { limits } = this;
    if (entries > limits.entries)
      throw new Refusal(`it has more than the limit of ${limits.entries} entries`);
    if (bytes > limits.bytes) {
      throw new Refusal(`it unpacks to more than the limit of ${limits.bytes / 1024 ** 2} MiB`);
    }
    if (bytes > Math.max(FREE_BYTES, MAX_RATIO * this.packedSize)) {
      throw new Refusal(`it unpacks to more than the limit of ${MAX_RATIO} times its own size`);
    }
  }

  addFolder(name: string): void {
    mkdirSync(this.admit(name, 0), { recursive: true });
  }

  /** The file's bytes follow through `write`. */
  addFile(name: string, mode: number, size: number): void {
    const path = this.admit(name, size);
    this.file = openSync(path, 'w', mode & 0o111 ? 0o755 : 0o644);
  }

  write(block: Uint8Array): void {
    if (this.file !== undefined) writeFileSync(this.file, block);
  }

  /** It counts with its file's size, which it takes up in a copy that is made for an overlay. */
  addHardLink(name: string, target: string): void {
    const original = this.pathOf(target);
    const facts = lstatSync(original, { throwIfNoEntry: false });
    if (!facts?.isFile())
      throw new Refusal(`its hard link ${name} leads to ${target}, which is no file in it`);
    const path = this.admit(name, facts.size);
    if (path === original) return;
    rmSync(path, { force: true });
    linkSync(original, path);
  }

  /** A normalized target climbs only at its start, through real folders, so no chain of links leads out. */
  addSymbolicLink(name: string, target: string): void {
    const path = this.admit(name, 0);
    // The name's own folder would be one too deep for a name such as `a/.`.
    const home = relative(this.root, dirname(path));
    if (isAbsolute(target) || join(home, target).split('/')[0] === '..') {
      throw new Refusal(`its link ${name} points outside its folder, to ${target}`);
    }
    this.links.set(path, normalize(target));
  }

  finish(): void {
    for (const [path, target] of this.links) {
      if (lstatSync(path, { throwIfNoEntry: false })) {
        throw new Refusal(`another of its entries lies at or behind its link ${relative(this.root, path)}`);
      }
      symlinkSync(target, path);
    }
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }

  private admit(name: string, size: number): string {
    this.close();
    this.entries += 1;
    this.bytes += size;
    this.allow(this.entries, this.bytes);
    const path = this.pathOf(name);
    const first = mkdirSync(dirname(path), { recursive: true });
    // Folders that a name only implies take up the disk as others do.
    if (first !== undefined) this.entries += path.split('/').length - first.split('/').length;
    this.allow(this.entries, this.bytes);
    return path;
  }

  private pathOf(name: string): string {
    if (leavesFolder(name)) throw new Refusal(`its entry ${name} lies outside its folder`);
    const steps = name.split('/').filter((step) => step !== '' && step !== '.');
    if (steps.length > MAX_DEPTH) {
      throw new Refusal(`its entry ${name.slice(0, 80)}… lies deeper than the limit of ${MAX_DEPTH} folders`);
    }
    return join(this.root, ...steps);
  }
}

function leavesFolder(name: string): boolean {
  return isAbsolute(name) || name.split('/').includes('..');
}
