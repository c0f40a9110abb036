import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { codeOf, messageOf, Refusal } from '../errors.ts';
import type { ResourceDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import type { Resource } from '../model/resource.ts';
import { type Configuration, readConfiguration } from '../xml/configuration.ts';
import { stageFile } from './atomic-file.ts';

export interface StagedConfiguration {
  readonly path: string;
  readonly digest: string;
  /** May be called again if it rejects. */
  commit(): Promise<void>;
  discard(): Promise<void>;
}

/** `domain.xml` or `host.xml`, as it was last read or written. */
export class ConfigurationFile {
  private constructor(
    readonly path: string,
    private configuration: Configuration,
  ) {}

  static async read(path: string, definition: ResourceDefinition): Promise<ConfigurationFile> {
    const bytes = await readFile(path).catch((error: unknown) => {
      throw new Refusal(`${path} cannot be read: ${codeOf(error) ?? messageOf(error)}.`);
    });
    return new ConfigurationFile(path, readConfiguration(bytes, path, definition));
  }

  get tree(): Resource {
    return this.configuration.tree;
  }

  get notices(): readonly string[] {
    return this.configuration.notices;
  }

  get digest(): string {
    return digestOf(this.configuration.bytes);
  }

  /** Throws where the file could not take `tree`, so that this is known before any server is touched. */
  async check(tree: Resource): Promise<void> {
    this.configuration.withTree(tree);
    await this.#refuseEdits();
  }

  async stage(tree: Resource): Promise<StagedConfiguration> {
    const next = this.configuration.withTree(tree);
    await this.#refuseEdits();
    const staged = await stageFile(this.path, next.bytes).catch((error: unknown) => {
      throw new OperationError(`${this.path} cannot be saved: ${messageOf(error)}`);
    });
    return {
      path: staged.path,
      digest: digestOf(next.bytes),
      discard: () => staged.discard(),
      commit: async () => {
        await staged.commit();
        this.configuration = next;
      },
    };
  }

  async #refuseEdits(): Promise<void> {
    const onDisk = await readFile(this.path).catch(() => undefined);
    if (onDisk?.equals(this.configuration.bytes)) return;
    throw new OperationError(
      `${this.path} was ${onDisk ? 'edited' : 'removed'} since the controller read it, and saving would ` +
        'overwrite that. Restart the controller to take the file as it is, or undo the edit.',
    );
  }
}

export function digestOf(bytes: Uint8Array): string {
  return createHash('sha256').update(bytes).digest('hex');
}
