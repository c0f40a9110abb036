import type { Logger } from 'pino';
import type { Clock } from '../../shared/clock.ts';
import { messageOf } from '../../shared/errors.ts';
import type { Locks } from '../../shared/locks.ts';
import type { Address } from '../../shared/model/address.ts';
import { applyChanges, type Change, changesBetween } from '../../shared/model/changes.ts';
import type { Resource } from '../../shared/model/resource.ts';
import type { ConfigurationFile, StagedConfiguration } from '../../shared/storage/configuration-file.ts';
import { fromJson, toJson } from '../../shared/values/json.ts';
import { field, isList, isObject } from '../../shared/values/value.ts';
import type { Committed } from '../host-model.ts';
import type { HostState, Pledge } from '../host-state.ts';
import { needsReload } from './reload-need.ts';

/** The key of its lock. No server's name has a slash, so it is apart from theirs. */
export const HOST_FILE = '/host';

const RETRY_DELAY = 5000;

export interface HostFileOptions {
  readonly file: Pick<ConfigurationFile, 'check' | 'stage'>;
  readonly committed: Committed;
  readonly state: HostState;
  readonly locks: Locks;
  readonly clock: Clock;
  readonly log: Logger;
}

/**
 * The host's part in a commit that spans several files. Once `stage` has resolved, the change is pledged:
 * it reaches the file if the verdict says so, whatever happens to the controller or the disk in between.
 * Callers hold the `HOST_FILE` lock.
 */
export class HostFile {
  /** Transactions that have committed, and are not in the file yet. */
  #unsaved: string[] = [];
  #callOffRetry?: () => void;
  #closed = false;

  constructor(private readonly options: HostFileOptions) {}

  check(tree: Resource): Promise<void> {
    return this.options.file.check(tree);
  }

  async stage(tree: Resource, holder: Omit<Pledge, 'changes'>): Promise<StagedConfiguration> {
    const { file, committed, state } = this.options;
    const changes = changesBetween(committed.model.host, tree);
    const staged = await file.stage(tree);
    try {
      await state.pledge({ ...holder, changes: toJson(changes.map((change) => ({ ...change }))) });
      return staged;
    } catch (error) {
      await this.discard(holder.transaction, staged);
      throw error;
    }
  }

  async discard(transaction: string, staged?: StagedConfiguration): Promise<void> {
    this.options.state.release([transaction]);
    await staged?.discard();
  }

  /** The model has the change by the time that this returns. If it rejects, the file follows later. */
  commit(transaction: string, host: Resource, staged?: StagedConfiguration): Promise<void> {
    const { committed } = this.options;
    committed.model = committed.model.with({ host });
    this.#unsaved.push(transaction);
    return this.#save(staged);
  }

  /** Commits what an earlier controller had pledged. Doing so twice changes nothing. */
  redeem({ transaction, changes }: Pledge): Promise<void> {
    const { committed } = this.options;
    const host = applyChanges(committed.model.host, changesOf(changes));
    committed.needsReload ||= needsReload(committed.model.host, host);
    return this.commit(transaction, host);
  }

  /** What is still unsaved is left to the next controller, which finds the pledges. */
  close(): void {
    this.#closed = true;
    this.#callOffRetry?.();
  }

  async #save(staged?: StagedConfiguration): Promise<void> {
    const { file, committed, state } = this.options;
    const transactions = [...this.#unsaved];
    try {
      staged ??= await file.stage(committed.model.host);
      await staged.commit();
    } catch (error) {
      this.#retryLater();
      await staged?.discard();
      throw error;
    }
    this.#unsaved = this.#unsaved.filter((transaction) => !transactions.includes(transaction));
    state.release(transactions);
    await state.saved();
  }

  #retryLater(): void {
    const { clock, locks, log } = this.options;
    const retry = async (): Promise<void> => {
      const lease = await locks.acquire([HOST_FILE]);
      if (this.#unsaved.length === 0 || this.#closed) return lease.release();
      await this.#save().finally(() => lease.release());
      log.info('The host file now has every committed change.');
    };
    this.#callOffRetry?.();
    if (this.#closed) return;
    this.#callOffRetry = clock.after(RETRY_DELAY, () => {
      retry().catch((error: unknown) => log.debug(messageOf(error)));
    });
  }
}

function changesOf(json: string): Change[] {
  const changes = fromJson(json);
  return (isList(changes) ? changes : []).map((change) => {
    const attributes = field(change, 'attributes');
    return {
      address: field(change, 'address') as Address,
      attributes: isObject(attributes) ? attributes : null,
    };
  });
}
