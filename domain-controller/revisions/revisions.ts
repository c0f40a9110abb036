import type { Logger } from 'pino';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { difference } from '../../shared/diff/difference.ts';
import { enumerate } from '../../shared/engine/errors.ts';
import { withWarnings } from '../../shared/engine/warnings.ts';
import { changesBetween } from '../../shared/model/changes.ts';
import type { OperationResult, Place } from '../../shared/model/definition.ts';
import { OperationError } from '../../shared/model/operation.ts';
import { childrenOf, type Resource } from '../../shared/model/resource.ts';
import type { Restoration, RevisionAccess, Target, Version } from '../../shared/model/revisions.ts';
import type { Scope } from '../../shared/model/scope.ts';
import type { ConfigurationFile } from '../../shared/storage/configuration-file.ts';
import type { ContentRepository } from '../../shared/storage/content.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import { readConfiguration } from '../../shared/xml/configuration.ts';
import type { Revision, Store } from '../store/store.ts';
import { loadPlans } from '../store/stored-plans.ts';
import { type Candidate, checkAsAtBoot, checkContent } from './checks.ts';
import type { RevisionLog } from './record.ts';
import { readForeign, withKept } from './version.ts';
import { tryProfiles } from './wildfly-profiles.ts';

export interface RevisionsOptions {
  readonly store: Store;
  readonly history: RevisionLog;
  readonly file: Pick<ConfigurationFile, 'bytes' | 'notices' | 'noticesOnWildFly'>;
  readonly content: ContentRepository;
  readonly log: Logger;
}

/** Answers `revisions`, `diff`, `revert` and `apply`. */
export class Revisions implements RevisionAccess {
  /** The domain as each request first met it. */
  readonly #seen = new WeakMap<Restoration, Revision>();

  constructor(private readonly options: RevisionsOptions) {}

  async list(limit: number): Promise<ValueObject[]> {
    const records = await this.options.history.list(limit);
    return records.map(({ revision, time, cause, source, caller, operations = [] }) => ({
      revision,
      time,
      cause,
      ...(source !== undefined && { source }),
      user: caller?.user ?? null,
      origin: caller?.origin ?? null,
      operations: [...operations],
    }));
  }

  async compare(from: number | undefined, to: Target | undefined): Promise<ValueObject> {
    const { revision } = this.options.store.current();
    const version = to?.version ?? { revision };
    const [old, given] = [await this.#read({ revision: from ?? revision }), await this.#read(version)];
    const tree = to ? withKept(given.tree, old.tree, to) : given.tree;
    const { bytes } = given.configuration.withTree(tree);
    return {
      from: from ?? revision,
      to: 'revision' in version ? version.revision : version.name,
      differences: difference(DOMAIN, old.tree, tree),
      'removed-deployments': removedDeployments(old.tree, tree),
      'same-text': Buffer.compare(old.configuration.bytes, bytes) === 0,
    };
  }

  async restore({ tree: present, scope }: Place, restoration: Restoration): Promise<OperationResult> {
    const { store, file } = this.options;
    const newest = store.current();
    const seen = this.#seen.get(restoration) ?? newest;
    this.#seen.set(restoration, seen);

    const given = await this.#read(restoration.version);
    const candidate = { ...given, tree: withKept(given.tree, present, restoration) };
    checkAsAtBoot(candidate);
    const { tree } = candidate;
    const text = given.configuration.withTree(tree).bytes;
    await this.#refuseOvertaken(restoration, seen, newest);
    const previous = { 'previous-revision': newest.revision };
    // This finishes a rename that is owed and refuses an edit by hand, so `file` then has what is on disk.
    await store.check(newest.tree);
    if (present === newest.tree && Buffer.compare(text, file.bytes) === 0)
      return { result: { changed: false, ...previous } };

    await checkContent(candidate, present, scope.content);
    const removed = removedDeployments(present, tree);
    return withWarnings({ tree, text, result: { changed: true, ...previous } }, [
      ...(removed.length > 0
        ? [`${given.name} lacks these deployments, so they are removed: ${enumerate(removed)}.`]
        : []),
      ...this.#newNotices(candidate, scope),
      ...(await tryProfiles(candidate, present, scope)),
    ]);
  }

  async #read(version: Version): Promise<Candidate> {
    const { store, history, file, content, log } = this.options;
    const name = 'revision' in version ? `revision ${version.revision}` : version.name;
    const configuration =
      'revision' in version
        ? readConfiguration(await history.textOf(version.revision), name, DOMAIN)
        : readForeign(version.bytes, name, { bytes: file.bytes, tree: store.current().tree });
    return { name, configuration, tree: await loadPlans(configuration.tree, content, log) };
  }

  /** A whole domain would undo whatever has committed since its caller looked, unless that is in a part that stays. */
  async #refuseOvertaken(restoration: Restoration, seen: Revision, newest: Revision): Promise<void> {
    const { expected = seen.revision } = restoration;
    if (expected !== seen.revision) {
      throw new OperationError(
        `The present revision is ${newest.revision}, not ${expected}. See: diff ${expected}`,
      );
    }
    if (seen.revision === newest.revision || (await this.#hasMovedOnlyInKept(restoration, seen, newest)))
      return;
    const [record] = await this.options.history.list(1);
    const author = record?.caller ? ` by ${record.caller.user}` : '';
    throw new OperationError(
      `Revision ${newest.revision}${author} has come in between, and would be undone unseen. ` +
        `To see it, run diff ${seen.revision}.`,
    );
  }

  async #hasMovedOnlyInKept(target: Target, seen: Revision, newest: Revision): Promise<boolean> {
    if (changesBetween(withKept(seen.tree, newest.tree, target), newest.tree).length > 0) return false;
    // Another file may have brought new comments alone.
    const { configuration } = await this.#read({ revision: seen.revision });
    return Buffer.compare(configuration.withTree(newest.tree).bytes, this.options.file.bytes) === 0;
  }

  #newNotices({ name, configuration }: Candidate, { machine }: Scope): string[] {
    const kind = machine.installation ? 'noticesOnWildFly' : 'notices';
    const known = new Set(this.options.file[kind]);
    const added = configuration[kind].filter((notice) => !known.has(notice));
    return added.length > 0
      ? [[`${name} has settings that are kept, and have no effect:`, ...added].join('\n  ')]
      : [];
  }
}

function removedDeployments(before: Resource, after: Resource): string[] {
  return [...childrenOf(before, 'deployment').keys()].filter(
    (name) => !childrenOf(after, 'deployment').has(name),
  );
}
