import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { FileStore } from '../../../domain-controller/store/file-store.ts';
import { resource, withResource } from '../../../shared/model/resource.ts';
import { ContentRepository } from '../../../shared/storage/content.ts';
import { scratchFolder } from '../../support/folders.ts';

export const DOMAIN = '<domain xmlns="urn:jboss:domain:20.0">\n    <!-- mine -->\n</domain>\n';
const caller = { user: 'admin', realm: 'ManagementRealm', origin: '127.0.0.1' };
export const intent = (transaction, operation = null) => ({
  type: 'intent',
  transaction,
  caller,
  operation,
  changes: [],
});
export const withProperty = (store, name) =>
  withResource(store.current().tree, [['system-property', name]], resource({ value: '1' }));

export function place() {
  const folder = scratchFolder();
  const [domainFile, journalFile] = [join(folder, 'domain.xml'), join(folder, 'journal.jsonl')];
  writeFileSync(domainFile, DOMAIN);
  const content = new ContentRepository(join(folder, 'content'));
  const logged = [];
  async function open(path = domainFile) {
    const store = await FileStore.open({
      domainFile: path,
      journalFile,
      content,
      now: () => 5,
      log: pino({}, { write: (line) => logged.push(JSON.parse(line).msg) }),
    });
    onTestFinished(() => store.close());
    return store;
  }
  const lastRecord = () => JSON.parse(readFileSync(journalFile, 'utf8').trim().split('\n').at(-1));
  return { folder, domainFile, journalFile, open, lastRecord, logged };
}
