import { absorb, bootRecords, emptySummary } from '../../../domain-controller/store/summary.ts';
import { Refusal } from '../../../shared/errors.ts';
import { DOMAIN_TREE, FIRST_VERSION, hashOf } from './models.ts';

/** What outlives a machine's controllers. Each opens its files anew, with its own `life`. */
export class Disk {
  isFull = false;
  hasBeenFull = false;
  journal = emptySummary();
  /** Every revision of the domain, oldest first. Only the master's grows. */
  revisions = [{ revision: 1, tree: DOMAIN_TREE }];
  content = new Set();
  /** State files and server records, by name. */
  files = new Map();

  constructor(
    private world,
    private name,
    public hostTree,
  ) {
    if (name === 'master') this.content.add(hashOf(FIRST_VERSION));
  }

  /** A crash may fall before it lands, or between that and the controller's hearing of it. */
  async write(life, what, land, { needsRoom = true } = {}) {
    const { dice } = this.world;
    await life.sleep(dice.latency());
    if (this.isFull && needsRoom) {
      this.world.note('write refused by a full disk', this.name, what);
      throw new Refusal(`The ${what} cannot be written: the disk is full.`);
    }
    land();
    this.world.moment(`${what} written`, this.name);
    await life.sleep(dice.latency());
  }

  stateFile(life, name, options) {
    let last = Promise.resolve();
    let waiting;
    const write = (current) => {
      waiting = undefined;
      const state = current();
      return this.write(life, name, () => this.files.set(name, state), options);
    };
    return {
      saved: this.files.get(name),
      write: (current) => {
        waiting ??= last.then(() => write(current));
        last = waiting.catch(() => undefined);
        return waiting;
      },
    };
  }

  hostFile(life) {
    const stage = async (tree) => {
      await this.write(life, 'staged host file', () => undefined);
      return {
        commit: () => this.write(life, 'host file', () => (this.hostTree = tree)),
        discard: () => life.sleep(this.world.dice.latency()),
      };
    };
    return { tree: this.hostTree, check: async () => undefined, stage };
  }

  repository(life) {
    return {
      has: async (hash) => this.content.has(hash),
      isDamaged: async () => false,
      add: async (pieces, hash) => {
        await pieces.next();
        await this.write(life, 'content', () => this.content.add(hash));
      },
    };
  }

  /** `replica` gives the domain behind a slave's own port. */
  openStore(life, replica) {
    const { journal, revisions } = this;
    const { epoch, records } = bootRecords(journal, life.now(), replica ? undefined : { revision: 0 });
    if (records.length > 1) this.world.note('change undone after a crash', this.name);
    for (const record of records) absorb(journal, record);

    let newest = revisions.at(-1);
    const current = replica ?? (() => newest);
    return {
      epoch,
      held: journal.held,
      current,
      check: async () => undefined,
      record: async (entry) => {
        const { operator } = this.world;
        for (const { server } of entry.targets ?? [])
          operator.states(entry.transaction)?.set(server, 'waiting');
        if (entry.type === 'progress') operator.onProgress(entry.transaction, entry.progress);
        else await this.write(life, entry.type, () => absorb(journal, entry));
      },
      commit: async (transaction, tree) => {
        const next = replica || tree === newest.tree ? newest : { revision: newest.revision + 1, tree };
        await this.write(life, 'verdict', () => {
          absorb(journal, { type: 'committed', transaction });
          if (next !== newest) revisions.push(next);
          this.world.operator?.onSaved(transaction);
        });
        newest = next;
        return current();
      },
      hasCommitted: (transaction) => journal.committed.includes(transaction),
    };
  }
}
