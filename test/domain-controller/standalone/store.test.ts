import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { readStandaloneMachine } from '../../../cli/standalone/machine.ts';
import { readServerFile } from '../../../cli/standalone/server-file.ts';
import { StandaloneStore } from '../../../domain-controller/standalone/store.ts';
import { FileStore } from '../../../domain-controller/store/file-store.ts';
import { childrenOf, resource, withResource } from '../../../shared/model/resource.ts';
import { domainOf, serverIn } from '../../../shared/standalone/projection.ts';
import { ContentRepository } from '../../../shared/storage/content.ts';
import { scratchFolder } from '../../support/folders.ts';
import { TEMPLATE } from '../../support/standalone.ts';

const log = pino({ enabled: false });
const SCANNED = resource({
  content: [{ hash: new Uint8Array(20) }],
  enabled: true,
  owner: { scanner: 'default' },
});

function disk(xml = TEMPLATE) {
  const base = scratchFolder();
  const path = join(base, 'standalone.xml');
  writeFileSync(path, xml);
  const machine = readStandaloneMachine(new Map([['jboss.server.base.dir', base]]));
  const read = () => readServerFile(path, { machine }, log);
  const open = async (wrap = (saved) => saved) => {
    const saved = await FileStore.open({
      domainFile: async () => (await read()).asDomain,
      journalFile: join(base, 'journal.jsonl'),
      content: new ContentRepository(join(base, 'content')),
      now: Date.now,
      log,
    });
    return StandaloneStore.open({ saved: wrap(saved), path: join(base, 'scanned.json'), machine, log });
  };
  return { path, read, open };
}

test.each([
  ['before', []],
  ['after', ['app.zip']],
])('a controller that dies %s the verdict on a scanned deployment leaves %j', async (moment, deployments) => {
  const { path, open } = disk();
  const dying = await open((saved) => {
    const commit = saved.commit.bind(saved);
    saved.commit = async (...change) => {
      if (moment === 'after') await commit(...change);
      throw new Error('dead');
    };
    return saved;
  });
  const { tree, revision } = dying.current();
  const next = domainOf(withResource(serverIn(tree), [['deployment', 'app.zip']], SCANNED));
  await expect(dying.commit('t', next)).rejects.toThrow('dead');
  await dying.close();

  const store = await open();
  expect([...childrenOf(store.current().tree, 'deployment').keys()]).toEqual(deployments);
  expect(store.current().revision).toBe(revision + deployments.length);
  expect(readFileSync(path, 'utf8')).toBe(TEMPLATE);
  await store.close();
});

test.each([
  ['scan-interval=', 'scan-intervall=', /standalone.xml:\d+: .*scanner=default: .*scan-intervall/],
  ['relative-to="jboss.server.base.dir"', 'relative-to="nowhere"', /standalone.xml:\d+: .*no path nowhere/],
  ['http="management-http"', 'http="gone"', /standalone.xml:\d+: .*no socket binding gone/],
  ['http="management-http"', '$& https="gone"', /standalone.xml:\d+: .*no socket binding gone/],
  ['<interfaces>', '<interfacs/>$&', /standalone.xml:\d+: .*Did you mean <interfaces>/],
  [/"simple">.*<\/role-mapping>/s, '"rbac">', /nobody could change the roles/],
])('a file in which %s becomes %s is refused', async (text, replacement, cause) => {
  await expect(disk(TEMPLATE.replace(text, replacement)).read()).rejects.toThrow(cause);
});

test("the management port follows its binding, the offset and the file's own properties", async () => {
  const property = '<property name="jboss.socket.binding.port-offset" value="5"/>';
  const { read } = disk(
    TEMPLATE.replace('<management>', `<system-properties>${property}</system-properties>$&`),
  );
  expect((await read()).settings.listeners).toMatchObject([{ address: '127.0.0.1', port: 9995 }]);
});
