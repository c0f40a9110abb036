import { closeSync, linkSync, mkdirSync, openSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, isAbsolute, join, normalize } from 'node:path';
import { Refusal } from '../../../shared/errors.ts';

export interface Limits {
  readonly entries: number;
  readonly bytes: number;
}

export const LIMITS: Limits = { entries: 500_000, bytes: 8 * 1024 ** 3 };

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

  addHardLink(name: string, target: string): void {
    const path = this.admit(name, 0);
    const original = this.pathOf(target);
    if (path === original) return;
    rmSync(path, { force: true });
    linkSync(original, path);
  }

  /** A normalized target climbs only at its start, through real folders, so no chain of links leads out. */
  addSymbolicLink(name: string, target: string): void {
    const path = this.admit(name, 0);
    if (isAbsolute(target) || join(dirname(name), target).split('/')[0] === '..') {
      throw new Refusal(`its link ${name} points outside its folder, to ${target}`);
    }
    this.links.set(path, normalize(target));
  }

  finish(): void {
    for (const [path, target] of this.links) symlinkSync(target, path);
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
    mkdirSync(dirname(path), { recursive: true });
    return path;
  }

  private pathOf(name: string): string {
    if (isAbsolute(name) || name.split('/').includes('..')) {
      throw new Refusal(`its entry ${name} lies outside its folder`);
    }
    return join(this.root, ...name.split('/'));
  }
}
