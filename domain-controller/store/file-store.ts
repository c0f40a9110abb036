import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import type { Logger } from 'pino';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { messageOf, Refusal } from '../../shared/errors.ts';
import type { Resource } from '../../shared/model/resource.ts';
import { moveIntoPlace } from '../../shared/storage/atomic-file.ts';
import { namedByTree } from '../../shared/storage/clean-up/named.ts';
import {
  ConfigurationFile,
  digestOf,
  type StagedConfiguration,
} from '../../shared/storage/configuration-file.ts';
import type { ContentRepository } from '../../shared/storage/content.ts';
import { writeFault } from '../../shared/storage/disk-full.ts';
import { sweepStaged, targetOf } from '../../shared/storage/staged-names.ts';
import { recogniseFile, type RecordedFile } from '../revisions/recognise.ts';
import type { Authorship, RevisionRecord } from '../revisions/record.ts';
import { RevisionFolder } from '../revisions/revision-folder.ts';
import { Journal } from './journal.ts';
import type { Entry, Revision, Store } from './store.ts';
import { loadPlans, savePlans } from './stored-plans.ts';
import type { SavedFile } from './summary.ts';

export const REVISIONS_KEPT = 200;

export interface FileStoreOptions {
  /** A path, or what reads the file once a rename that a crash cut short has been finished. */
  readonly domainFile: string | (() => Promise<ConfigurationFile>);
  /** The folder `revisions` lies beside it. */
  readonly journalFile: string;
  readonly revisionsKept?: number;
  readonly content: ContentRepository;
  readonly now: () => number;
  readonly log: Logger;
}

/** Keeps the domain in `domain.xml`. The journal's verdict is the commit; the rename only follows it. */
export class FileStore implements Store {
  /** Committed, but not yet renamed into place. */
  #unplaced?: StagedConfiguration;

  private constructor(
    private readonly options: FileStoreOptions,
    private readonly journal: Journal,
    readonly file: ConfigurationFile,
    readonly revisions: RevisionFolder,
    readonly epoch: number,
    private newest: Revision,
  ) {}

  static async open(options: FileStoreOptions): Promise<FileStore> {
    const journal = await Journal.open(options.journalFile, options.now, options.log);
    try {
      const saved: RecordedFile | undefined = journal.summary.file;
      await finishRename(saved, options.log);
      const { domainFile } = options;
      const file = await (typeof domainFile === 'string'
        ? ConfigurationFile.read(domainFile, DOMAIN)
        : domainFile());
      await sweepStaged(file.path);
      const tree = await loadPlans(file.tree, options.content, options.log);
      const folder = join(dirname(options.journalFile), 'revisions');
      const revisions = await RevisionFolder.open(
        folder,
        options.revisionsKept ?? REVISIONS_KEPT,
        options.log,
      );
      const revision = recogniseFile(file, saved, revisions, options.now());
      const found: RecordedFile = {
        revision,
        digest: file.digest,
        main: file.origin.main,
        records: revisions.owed,
      };
      const epoch = await journal.recordBoot(found);
      await revisions.flush();
      return new FileStore(options, journal, file, revisions, epoch, { revision, tree });
    } catch (error) {
      await journal.close();
      throw error;
    }
  }

  get held(): Store['held'] {
    return this.journal.summary.held;
  }

  current(): Revision {
    return this.newest;
  }

  async check(tree: Resource): Promise<void> {
    await this.#place();
    await this.file.check(tree);
  }

  record(entry: Entry): Promise<void> {
    return this.journal.append(entry);
  }

  async commit(transaction: string, tree: Resource, authorship?: Authorship): Promise<Revision> {
    if (tree === this.newest.tree) {
      await this.journal.append({ type: 'committed', transaction });
      return this.newest;
    }
    await this.#place();
    await savePlans(this.newest.tree, tree, this.options.content);
    const staged = await this.file.stage(tree);
    const revision = this.newest.revision + 1;
    const { digest } = staged;
    const time = new Date(this.options.now()).toISOString();
    const record: RevisionRecord = { revision, time, cause: 'operation', ...authorship, digest };
    const file: RecordedFile = {
      revision,
      digest,
      main: this.file.origin.main,
      records: [...this.revisions.owed, record],
      staged: { path: staged.path, replaces: this.file.digest },
    };
    await this.journal.append({ type: 'committed', transaction, file }).catch(async (error: unknown) => {
      await staged.discard();
      throw error;
    });

    this.#unplaced = staged;
    this.revisions.add(record, staged.bytes, namedByTree(tree));
    await Promise.all([this.#tryToPlace(), this.revisions.flush()]);
    this.newest = { revision, tree };
    return this.newest;
  }

  hasCommitted(transaction: string): boolean {
    return this.journal.summary.committed.includes(transaction);
  }

  async close(): Promise<void> {
    await this.#tryToPlace();
    await this.journal.close();
  }

  #tryToPlace(): Promise<void> {
    return this.#place().catch((error: unknown) => this.options.log.error(messageOf(error)));
  }

  async #place(): Promise<void> {
    const staged = this.#unplaced;
    await staged?.commit().catch((error: unknown) => {
      throw new Refusal(
        `The last change is safe in ${staged.path}, which cannot be renamed to ${this.file.path}: ` +
          `${writeFault(error)}. The next change or start tries again.`,
      );
    });
    if (this.#unplaced === staged) this.#unplaced = undefined;
  }
}

/**
 * A master that died between a verdict and its rename left the committed file beside the old one,
 * which need not be the file that this master starts from.
 */
async function finishRename(saved: SavedFile | undefined, log: Logger): Promise<void> {
  if (!saved?.staged || !existsSync(saved.staged.path)) return;
  const domainFile = targetOf(saved.staged.path);
  const onDisk = await readFile(domainFile).catch(() => undefined);
  if (onDisk && digestOf(onDisk) === saved.staged.replaces) {
    log.warn(`Finishing the change to revision ${saved.revision}, which was cut short after its verdict.`);
    return moveIntoPlace(saved.staged.path, domainFile).catch((error: unknown) => {
      throw new Refusal(`The last change cannot be saved in ${domainFile}: ${writeFault(error)}.`);
    });
  }
  throw new Refusal(
    `The master stopped while saving a change, which is in ${saved.staged.path}, and ${domainFile} is not ` +
      'the file that it was to replace. Merge the two, delete the first, and start again.',
  );
}
