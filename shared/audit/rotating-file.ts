import {
  closeSync,
  constants,
  existsSync,
  fchmodSync,
  fstatSync,
  ftruncateSync,
  lstatSync,
  mkdirSync,
  openSync,
  renameSync,
  writeFileSync,
} from 'node:fs';
import { dirname } from 'node:path';
import { formatDate } from './dates.ts';
import type { Rotation } from './settings.ts';

/** A pipe that nobody reads must fail, and not hang the controller. */
const FLAGS = constants.O_WRONLY | constants.O_APPEND | constants.O_CREAT | constants.O_NONBLOCK;

/**
 * A private file that takes whole records. It is opened for each, so it may be moved or deleted at any time,
 * and written synchronously, so a record outlives a crash in the very next step.
 */
export class RotatingFile {
  #isStarted = false;

  constructor(
    private readonly path: string,
    private readonly rotation: Rotation,
  ) {}

  append(bytes: Buffer, now: Date): void {
    mkdirSync(dirname(this.path), { recursive: true });
    this.#rotate(bytes.length, now);
    this.#isStarted = true;
    const file = openSync(this.path, FLAGS, 0o600);
    try {
      const facts = fstatSync(file);
      // An owner may let a group read it, as for a log shipper.
      const isExposed = facts.isFile() && (facts.mode & 0o027) !== 0 && facts.uid === process.getuid?.();
      if (isExposed) fchmodSync(file, 0o600);
      try {
        writeFileSync(file, bytes);
      } catch (error) {
        if (facts.isFile()) ftruncateSync(file, facts.size);
        throw error;
      }
    } finally {
      closeSync(file);
    }
  }

  #rotate(coming: number, now: Date): void {
    const { path, rotation } = this;
    const facts = lstatSync(path, { throwIfNoEntry: false });
    if (!facts?.isFile() || facts.size === 0) return;
    if (rotation.by === 'start' && !this.#isStarted) this.#setAside(formatDate(now, 'yyyy-MM-dd_HHmmss'));
    if (rotation.by === 'date') {
      const suffix = formatDate(facts.mtime, rotation.suffix);
      if (suffix !== formatDate(now, rotation.suffix)) this.#setAside(suffix.replaceAll('/', '-'));
    }
    if (rotation.by === 'size' && facts.size + coming > rotation.size) {
      let last = 1;
      while (last < rotation.kept && existsSync(`${path}.${last}`)) last++;
      for (; last > 1; last--) renameSync(`${path}.${last - 1}`, `${path}.${last}`);
      renameSync(path, `${path}.1`);
    }
  }

  #setAside(suffix: string): void {
    let name = this.path + suffix;
    for (let count = 1; existsSync(name); count++) name = `${this.path}${suffix}.${count}`;
    renameSync(this.path, name);
  }
}
