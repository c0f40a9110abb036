import { existsSync } from 'node:fs';
import type { Logger } from 'pino';
import { messageOf } from '../../shared/errors.ts';
import { changesBetween } from '../../shared/model/changes.ts';
import { childrenOf, resource, type Resource } from '../../shared/model/resource.ts';
import type { Machine } from '../../shared/spec/machine.ts';
import { settingsOf } from '../../shared/standalone/own-host.ts';
import {
  domainOf,
  savedPart,
  scannerOf,
  serverIn,
  withChildren,
} from '../../shared/standalone/projection.ts';
import { scannersOf } from '../../shared/standalone/scanner-settings.ts';
import { openStateFile, type StateFile, type StateFormat } from '../../shared/storage/state-file.ts';
import { fromJson, toJson } from '../../shared/values/json.ts';
import { field, isObject, type ValueObject } from '../../shared/values/value.ts';
import { itemsOf } from '../../shared/xml/codecs.ts';
import type { Entry, Revision, Store } from '../store/store.ts';

interface Scanned {
  /** How many revisions have left the server's file as it was. */
  readonly revisions: number;
  /** Their attributes by name, as JSON. */
  readonly deployments: string;
}

/** `next` is written before a verdict, and counts if the journal has that verdict. */
interface State extends Scanned {
  readonly next?: Scanned & { readonly transaction: string };
}

const FORMAT: StateFormat<State> = {
  format: 1,
  isWhole: (state) =>
    [state, state.next ?? state].every(
      (it) => Number.isInteger(it.revisions) && isObject(fromJson(it.deployments)),
    ),
};

export interface StandaloneStoreOptions {
  /** The store of the server's file. */
  readonly saved: Store;
  readonly path: string;
  readonly machine: Machine;
  readonly log: Logger;
}

/** Keeps the scanners' deployments in a file of their own, under the same verdicts as the server's file. */
export class StandaloneStore implements Store {
  private constructor(
    private readonly options: StandaloneStoreOptions,
    private readonly file: StateFile<State>,
    private scanned: Scanned,
    private newest: Revision,
  ) {}

  static async open(options: StandaloneStoreOptions): Promise<StandaloneStore> {
    const { saved, path, machine, log } = options;
    const file = await openStateFile(path, FORMAT, log);
    const { next, ...before } = file.saved ?? { revisions: 0, deployments: '{}' };
    const { revisions, deployments } = next && saved.hasCommitted(next.transaction) ? next : before;
    const server = withScanned(serverIn(saved.current().tree), deployments, machine);
    const tree = domainOf(server);
    const kept = scannedIn(tree);
    const scanned = { revisions: revisions + (kept === deployments ? 0 : 1), deployments: kept };
    const revision = saved.current().revision + scanned.revisions;
    const store = new StandaloneStore(options, file, scanned, { revision, tree });
    if (next || kept !== deployments) await store.#settle();
    return store;
  }

  get epoch(): number {
    return this.options.saved.epoch;
  }

  current(): Revision {
    return this.newest;
  }

  /** Settings that the controller itself could not start from are refused here, since no server would notice. */
  async check(tree: Resource): Promise<void> {
    const { saved, machine } = this.options;
    if (!this.#changesFile(tree)) return;
    settingsOf(serverIn(tree), machine);
    scannersOf(serverIn(tree), machine);
    await saved.check(tree);
  }

  record(entry: Entry): Promise<void> {
    return this.options.saved.record(entry);
  }

  async commit(transaction: string, tree: Resource): Promise<Revision> {
    const { saved } = this.options;
    const [changesFile, deployments] = [this.#changesFile(tree), scannedIn(tree)];
    const isNew = tree !== this.newest.tree;
    const next = { revisions: this.scanned.revisions + (isNew && !changesFile ? 1 : 0), deployments };
    const changesOwn = next.revisions !== this.scanned.revisions || deployments !== this.scanned.deployments;
    if (changesOwn) await this.file.write(() => ({ ...this.scanned, next: { ...next, transaction } }));
    const { revision } = await saved.commit(transaction, changesFile ? tree : saved.current().tree);
    this.scanned = next;
    this.newest = { revision: revision + next.revisions, tree };
    if (changesOwn) await this.#settle();
    return this.newest;
  }

  hasCommitted(transaction: string): boolean {
    return this.options.saved.hasCommitted(transaction);
  }

  close(): Promise<void> {
    return this.options.saved.close();
  }

  #changesFile(tree: Resource): boolean {
    return changesBetween(savedPart(serverIn(this.newest.tree)), savedPart(serverIn(tree))).length > 0;
  }

  /** The journal forgets a verdict in the end. */
  #settle(): Promise<void> {
    const { scanned, options } = this;
    return this.file.write(() => scanned).catch((error: unknown) => options.log.warn(messageOf(error)));
  }
}

function scannedIn(domain: Resource): string {
  const all = [...childrenOf(serverIn(domain), 'deployment')].filter(([, it]) => scannerOf(it) !== undefined);
  return toJson(Object.fromEntries(all.map(([name, { attributes }]) => [name, attributes])));
}

/** Leaves out those that the file has too, whose scanner has gone, or whose folder has: the server could not start. */
function withScanned(server: Resource, json: string, machine: Machine): Resource {
  const scanners = scannersOf(server, machine).map(({ name }) => name);
  const own = childrenOf(server, 'deployment');
  const scanned = Object.entries(fromJson(json) as Record<string, ValueObject>)
    .map(([name, attributes]) => [name, resource(attributes)] as const)
    .filter(([name, deployment]) => {
      const folder = field(itemsOf(field(deployment.attributes, 'content'))[0], 'path');
      const isThere = typeof folder !== 'string' || existsSync(folder);
      return isThere && !own.has(name) && scanners.includes(scannerOf(deployment) ?? '');
    });
  return withChildren(server, { deployment: [...own, ...scanned] });
}
