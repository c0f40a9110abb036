import { OperationError } from '../../shared/model/operation.ts';
import { Journal, recordBoot } from './journal.ts';
import type { Revision, Store } from './store.ts';

export const MASTER_ONLY =
  'This host is a slave, and changes only its own /host= subtree. Send the operation to the master.';

/** The store behind a slave's own port: the master's domain to read, and a journal for the host's changes. */
export async function openReplicaStore(
  journalFile: string,
  current: () => Revision,
  now: () => number,
): Promise<Store> {
  const journal = await Journal.open(journalFile, now);
  return {
    epoch: await recordBoot(journal, now()),
    current,
    check: () => Promise.reject(new OperationError(MASTER_ONLY)),
    record: (entry) => journal.append(entry),
    commit: async (transaction) => {
      await journal.append({ type: 'committed', transaction });
      return current();
    },
    hasCommitted: (transaction) => journal.summary.committed.includes(transaction),
    close: () => journal.close(),
  };
}
