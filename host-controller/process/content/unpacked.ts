import { createHash, randomUUID } from 'node:crypto';
import { constants, createReadStream, existsSync } from 'node:fs';
import {
  copyFile,
  link,
  mkdir,
  readdir,
  readFile,
  rename,
  rm,
  stat,
  utimes,
  writeFile,
} from 'node:fs/promises';
import { join } from 'node:path';
import { Refusal } from '../../../shared/errors.ts';
import { writeAtomically } from '../../../shared/storage/atomic-file.ts';
import { isDiskFull, writeFault } from '../../../shared/storage/disk-full.ts';
import { bootId } from '../system/processes.ts';
import { unpack } from './unpack.ts';

/** Long enough for any change that has unpacked content to start using it. */
const KEPT_UNUSED = 60 * 60 * 1000;
const PARTIAL = 'partial-';

/** Makes the folder `files`, and may write the archive `jar`. */
type Fill = (files: string, jar: string) => Promise<void>;

/** A host's archives, each unpacked once into a folder that is named by its hash and appears whole. */
export class Unpacked {
  private readonly busy = new Map<string, Promise<void>>();
  // Files are not synced one by one, which would take minutes, so a folder is trusted only until a reboot.
  private readonly stamp = JSON.stringify({ format: 1, bootId: bootId() });
  private leftoversGone: Promise<void> | undefined;

  constructor(private readonly root: string) {}

  files(hash: string): string {
    return join(this.root, hash, 'files');
  }

  /** The archive itself, which is kept if it is a zip: a JVM wants a JAR whole. */
  jar(hash: string): string {
    return join(this.root, hash, 'archive.jar');
  }

  async has(hash: string): Promise<boolean> {
    return (await readFile(join(this.root, hash, 'stamp.json'), 'utf8').catch(() => '')) === this.stamp;
  }

  /** `archive` must never change. It is read only if the hash is not here yet. */
  ensure(hash: string, archive: string): Promise<void> {
    return this.derive(hash, async (files, jar) => {
      if (!existsSync(archive)) throw new Refusal(`its content ${hash} is not on this host. Deploy it again`);
      if ((await unpack(archive, files)) === 'zip')
        await link(archive, jar).catch(() => copyFile(archive, jar));
    });
  }

  /** `hash` stands for all that `fill` writes, so `fill` runs only if the hash is not here yet. */
  derive(hash: string, fill: Fill): Promise<void> {
    return this.exclusively(hash, async () => {
      if (await this.has(hash)) await utimes(join(this.root, hash), new Date(), new Date()).catch(() => {});
      else await this.add(hash, fill).catch((error: unknown) => this.explain(error));
    });
  }

  /** Takes in an archive that its owner may overwrite at any time, and returns its hash. */
  snapshot(path: string): Promise<string> {
    return this.takeIn(path).catch((error: unknown) => this.explain(error));
  }

  /** Removes what no server needs and none has asked for lately, and what a crash left half done. */
  async sweep(isNeeded: (hash: string) => boolean, now: number): Promise<void> {
    for (const name of await readdir(this.root).catch(() => [])) {
      if (name === 'package.json') continue;
      await this.exclusively(name, async () => {
        const used = (await stat(join(this.root, name)).catch(() => undefined))?.mtimeMs ?? now;
        if (now - used > KEPT_UNUSED && !isNeeded(name)) await this.remove(name);
      });
    }
  }

  private async takeIn(path: string): Promise<string> {
    const copy = await this.scratchPath();
    try {
      await copyFile(path, copy, constants.COPYFILE_FICLONE);
      const digest = createHash('sha1');
      for await (const block of createReadStream(copy) as AsyncIterable<Buffer>) digest.update(block);
      const hash = digest.digest('hex');
      await this.ensure(hash, copy);
      return hash;
    } finally {
      await rm(copy, { force: true });
    }
  }

  private async add(hash: string, fill: Fill): Promise<void> {
    const partial = await this.scratchPath();
    try {
      // Node looks upwards for a package.json, and must not find one that makes every script a module.
      const guard = join(this.root, 'package.json');
      if (!existsSync(guard)) await writeAtomically(guard, '{"format":1}\n');
      await fill(join(partial, 'files'), join(partial, 'archive.jar'));
      await writeFile(join(partial, 'stamp.json'), this.stamp);
      await this.remove(hash);
      await rename(partial, join(this.root, hash));
    } finally {
      await rm(partial, { recursive: true, force: true });
    }
  }

  /** The stamp goes first, so that a folder that is half removed is never taken for a whole one. */
  private async remove(name: string): Promise<void> {
    await rm(join(this.root, name, 'stamp.json'), { force: true }).catch(() => {});
    await rm(join(this.root, name), { recursive: true, force: true });
  }

  private async scratchPath(): Promise<string> {
    await mkdir(this.root, { recursive: true });
    await (this.leftoversGone ??= this.removeLeftovers());
    return join(this.root, `${PARTIAL}${randomUUID()}`);
  }

  /** It runs before this controller's first scratch path is given out, so all that it finds are a crash's. */
  private async removeLeftovers(): Promise<void> {
    for (const name of await readdir(this.root).catch(() => [])) {
      if (name.startsWith(PARTIAL)) await this.remove(name).catch(() => {});
    }
  }

  private explain(error: unknown): never {
    if (!isDiskFull(error)) throw error;
    throw new Refusal(`its content cannot be unpacked in ${this.root}: ${writeFault(error)}`);
  }

  private async exclusively(name: string, work: () => Promise<void>): Promise<void> {
    const mine = (this.busy.get(name) ?? Promise.resolve()).then(work, work);
    this.busy.set(name, mine);
    try {
      await mine;
    } finally {
      if (this.busy.get(name) === mine) this.busy.delete(name);
    }
  }
}
