import { join } from 'node:path';
import PQueue from 'p-queue';
import type { Logger } from 'pino';
import type { Clock } from '../../clock.ts';
import { messageOf } from '../../errors.ts';
import { OperationError } from '../../model/operation.ts';
import type { Resource } from '../../model/resource.ts';
import type { Sweep } from '../../model/scope.ts';
import type { ContentRepository } from '../content.ts';
import { openStateFile } from '../state-file.ts';
import { namedByFiles, namedByTree } from './named.ts';
import { RECENT_FORMAT, RecentRevisions } from './recent.ts';
import type { CleanUpSettings } from './settings.ts';
import { sweep } from './sweep.ts';
import { refuseShared, signIn, type User } from './users.ts';

export interface CleanerOptions extends CleanUpSettings {
  readonly repository: ContentRepository;
  readonly user: User;
  /** The files and folders that a controller may be started from. */
  readonly configuration: readonly string[];
  /** Called as a pass begins, and throws where the needs are not known. Its answer is asked for each hash. */
  readonly needs: () => (hash: string) => boolean;
  /** What a revert may need. It includes revisions that were made while no cleaner ran. */
  readonly inReach?: () => Promise<ReadonlySet<string>>;
  readonly clock: Clock;
  readonly log: Logger;
}

/** Cleans up one controller's repository, on a timer and on request. In doubt it deletes nothing. */
export class Cleaner {
  readonly #passes = new PQueue({ concurrency: 1 });
  readonly #recent: Promise<RecentRevisions>;
  #saving: Promise<unknown>;
  #callOff?: () => void;
  #complaint?: string;
  #closed = false;

  constructor(private readonly options: CleanerOptions) {
    const { repository, user, revisionsKept, log } = options;
    this.#recent = openStateFile(join(user.data, 'content-revisions.json'), RECENT_FORMAT, log).then(
      (file) => new RecentRevisions(file, revisionsKept),
    );
    // Each pass meets these faults again, and reports them.
    this.#saving = Promise.allSettled([this.#recent, signIn(repository.folder, user)]);
    this.#schedule();
  }

  /** Hears of each revision. */
  record(revision: number, tree: Resource): void {
    const named = namedByTree(tree);
    const { marks, uploads } = this.options.repository.usage;
    for (const hash of named) {
      marks.delete(hash);
      uploads.delete(hash);
    }
    const saved = this.#recent
      .then((recent) => recent.record(revision, named))
      .catch((error: unknown) => this.#complain(error));
    this.#saving = this.#saving.then(() => saved);
  }

  pass(): Promise<Sweep> {
    return this.#passes.add(() =>
      this.#sweep().catch((error: unknown) => {
        throw new OperationError(
          `No content is cleaned up on ${this.options.user.host}: ${messageOf(error)}`,
        );
      }),
    );
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#callOff?.();
    await Promise.all([this.#passes.onIdle(), this.#saving]);
  }

  async #sweep(): Promise<Sweep> {
    const { repository, user, configuration, needs, clock, log } = this.options;
    const now = clock.now();
    const isInUse = needs();
    await this.#saving;
    await refuseShared(repository.folder, user);
    const recent = await this.#recent;
    const filed = new Set([
      ...(await namedByFiles(configuration)),
      ...((await this.options.inReach?.()) ?? []),
    ]);
    // The next controller may have another model.
    const isNeeded = (hash: string): boolean =>
      this.#closed || filed.has(hash) || recent.names(hash) || isInUse(hash);
    const swept = await sweep(repository, { ...this.options, isNeeded, now });
    for (const home of swept.deleted) log.info(`Deleted ${home}, whose content nothing needs.`);
    return swept;
  }

  #schedule(): void {
    const { clock, grace } = this.options;
    if (grace === 0 || this.#closed) return;
    this.#callOff = clock.after(grace, () => {
      void this.pass()
        .catch((error: unknown) => this.#complain(error))
        .then(() => this.#schedule());
    });
  }

  /** The same complaint at every pass would bury the log. */
  #complain(error: unknown): void {
    const complaint = messageOf(error);
    if (complaint !== this.#complaint) this.options.log.warn(complaint);
    this.#complaint = complaint;
  }
}
