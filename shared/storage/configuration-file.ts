import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { dirname } from 'node:path';
import { codeOf, messageOf, Refusal } from '../errors.ts';
import { decodeText } from '../files/text.ts';
import type { ResourceDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import type { Resource } from '../model/resource.ts';
import type { RevisionAccess } from '../model/revisions.ts';
import type { ConfigurationAccess, SnapshotAccess } from '../model/scope.ts';
import { type Configuration, readConfiguration } from '../xml/configuration.ts';
import { declaredEncoding, declaringUtf8 } from '../xml/declaration.ts';
import { type StagedFile, stageFile, syncFolder } from './atomic-file.ts';
import { dictationOf } from './dictation.ts';
import { writeFault } from './disk-full.ts';
import { History } from './history/history.ts';
import type { Origin } from './history/layout.ts';
import { sweepStaged } from './staged-names.ts';

export interface StagedConfiguration {
  readonly path: string;
  readonly bytes: Uint8Array;
  readonly digest: string;
  /** Rejects only while the old file is still in place, and may then be called again. */
  commit(): Promise<void>;
  discard(): Promise<void>;
}

/** `domain.xml`, `host.xml` or `standalone.xml`, as it was last read or written. */
export class ConfigurationFile implements ConfigurationAccess {
  /** Set by a master for its domain file. */
  revisions?: RevisionAccess;

  private constructor(
    private readonly history: History,
    private readonly definition: ResourceDefinition,
    private configuration: Configuration,
  ) {}

  /** Writes nothing. One that is read-only, or read from a copy, takes changes only after `recordBoot`. */
  static async read(from: string | History, definition: ResourceDefinition): Promise<ConfigurationFile> {
    const history = typeof from === 'string' ? History.beside(from, definition.type) : from;
    const { source } = history.origin;
    const bytes = await readFile(source).catch((error: unknown) => {
      throw new Refusal(`${source} cannot be read: ${codeOf(error) ?? messageOf(error)}.`);
    });
    return new ConfigurationFile(history, definition, readConfiguration(bytes, source, definition));
  }

  /** The same file, read and written as another tree. Only one of the two may be changed from then on. */
  seenAs(tree: Resource, stored: (tree: Resource) => Resource): ConfigurationFile {
    const seen = (inner: Configuration, outer: Resource): Configuration => ({
      tree: outer,
      bytes: inner.bytes,
      notices: [],
      noticesOnWildFly: [],
      lineOf: () => 0,
      withTree: (next) => seen(inner.withTree(stored(next)), next),
    });
    return new ConfigurationFile(this.history, this.definition, seen(this.configuration, tree));
  }

  /** Where changes are saved. */
  get path(): string {
    return this.history.workingFile;
  }

  get origin(): Origin {
    return this.history.origin;
  }

  get snapshots(): SnapshotAccess {
    return this.history.snapshots;
  }

  get bytes(): Uint8Array {
    return this.configuration.bytes;
  }

  get tree(): Resource {
    return this.configuration.tree;
  }

  get notices(): readonly string[] {
    return this.configuration.notices;
  }

  get noticesOnWildFly(): readonly string[] {
    return this.configuration.noticesOnWildFly;
  }

  get digest(): string {
    return digestOf(this.configuration.bytes);
  }

  /** By now a start has finished what the last one left committed, so whatever else it staged is waste. */
  async recordBoot(): Promise<void> {
    await sweepStaged(this.path);
    await this.history.recordBoot(this.bytes);
  }

  textOf(tree: Resource): string {
    const { bytes } = this.#with(tree);
    return declaringUtf8(decodeText(bytes, declaredEncoding(bytes)).text);
  }

  /** Throws where the file could not take `tree`, so that this is known before any server is touched. */
  async check(tree: Resource): Promise<void> {
    this.#with(tree);
    await this.#refuseEdits();
  }

  async stage(tree: Resource): Promise<StagedConfiguration> {
    const next = this.#with(tree);
    const staged = await this.#write(next.bytes);
    // The look comes last, since the write may have waited long for the disk.
    await this.#refuseEdits().catch(async (error: unknown) => {
      await staged.discard();
      throw error;
    });
    let placed: Promise<void> | undefined;
    return {
      path: staged.path,
      bytes: next.bytes,
      digest: digestOf(next.bytes),
      discard: () => staged.discard(),
      commit: () =>
        (placed ??= this.#place(staged, next).catch((error: unknown) => {
          placed = undefined;
          throw error;
        })),
    };
  }

  #with(tree: Resource): Configuration {
    const text = tree === this.tree ? undefined : dictationOf(tree);
    const base = text ? readConfiguration(text, this.origin.source, this.definition) : this.configuration;
    return base.withTree(tree);
  }

  async #write(bytes: Uint8Array): Promise<StagedFile> {
    let staged: StagedFile | undefined;
    try {
      staged = await stageFile(this.path, bytes);
      // A verdict will name this file, so its name must outlast a power cut too.
      await syncFolder(dirname(staged.path));
      return staged;
    } catch (error) {
      await staged?.discard();
      throw new OperationError(`${this.path} cannot be saved: ${writeFault(error)}.`);
    }
  }

  async #place(staged: StagedFile, next: Configuration): Promise<void> {
    const before = this.bytes;
    await this.history.keepEdits(before);
    await staged.rename();
    this.configuration = next;
    await Promise.all([this.history.recordChange(before, next.bytes), this.history.settle(staged)]);
  }

  async #refuseEdits(): Promise<void> {
    const onDisk = await readFile(this.path).catch(() => undefined);
    if (onDisk?.equals(this.configuration.bytes)) return;
    throw new OperationError(
      `${this.path} was ${onDisk ? 'edited' : 'removed'} since the controller read it, and saving would ` +
        'overwrite that. Reload or restart the controller to take the file as it is, or undo the edit.',
    );
  }
}

export function digestOf(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex');
}
