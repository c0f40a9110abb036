import { type Logger, pino } from 'pino';
import { OperationError } from '../../shared/model/operation.ts';
import { Journal } from './journal.ts';
import type { Revision, Store } from './store.ts';

export const MASTER_ONLY =
  'This host is a slave, and changes only its own /host= subtree. Send the operation to the master.';

/** The store behind a slave's own port: the master's domain to read, and a journal for the host's changes. */
export async function openReplicaStore(
  journalFile: string,
  current: () => Revision,
  now: () => number,
  log: Logger = pino({ enabled: false }),
): Promise<Store> {
  const journal = await Journal.open(journalFile, now, log);
  return {
    epoch: await journal.recordBoot(),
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
