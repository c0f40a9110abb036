import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { onTestFinished } from 'vitest';
import { leavesOf, parseSteps } from '../../../domain-controller/requests/steps.ts';
import { authorshipOf } from '../../../domain-controller/revisions/record.ts';
import { Revisions } from '../../../domain-controller/revisions/revisions.ts';
import { FileStore } from '../../../domain-controller/store/file-store.ts';
import { draft } from '../../../domain-controller/transaction/draft.ts';
import { ContentRepository } from '../../../shared/storage/content.ts';
import { domainXml, request } from '../../support/domain.ts';
import { scratchFolder } from '../../support/folders.ts';

export const FIRST = `<!-- mine -->\n${domainXml(['a1', 'b1'], 8080, {})}`;

/** A master's files, with its drafts and commits but no host. */
export function masterFiles({ revisionsKept = undefined, xml = FIRST } = {}) {
  const folder = scratchFolder();
  const [domainFile, journalFile] = [join(folder, 'domain.xml'), join(folder, 'journal.jsonl')];
  writeFileSync(domainFile, xml);
  const content = new ContentRepository(join(folder, 'content'));
  const logged = [];
  const log = pino({}, { write: (line) => logged.push(JSON.parse(line).msg) });
  let transactions = 0;

  async function start(path = domainFile) {
    const store = await FileStore.open({
      domainFile: path,
      journalFile,
      content,
      revisionsKept,
      now: () => 0,
      log,
    });
    onTestFinished(() => store.close());
    const { file } = store;
    file.revisions = new Revisions({ store, history: store.revisions, file, content, log });
    const scope = {
      caller: { user: 'ann', realm: 'ManagementRealm', origin: '10.0.0.7' },
      machine: { properties: new Map(), environment: {} },
      controller: { hostName: 'master', master: true, adminOnly: false },
      content,
      file,
    };

    /** Gives the way to draft the request on the newest tree, as often as a coordinator likes. */
    function begin(target, parameters) {
      const steps = leavesOf(parseSteps(request(target, parameters)));
      return Object.assign(() => draft(store.current().tree, steps, scope), { steps });
    }

    async function run(target, parameters) {
      const drafting = begin(target, parameters);
      const { tree, answers } = await drafting();
      await store.commit(`t${++transactions}`, tree, authorshipOf(scope.caller, drafting.steps));
      return answers.get(drafting.steps[0]);
    }

    const listed = async () =>
      (await file.revisions.list(Infinity)).map(
        ({ revision, user, cause }) => `${revision} ${user ?? cause}`,
      );
    return { store, begin, run, listed };
  }
  return {
    folder,
    domainFile,
    journalFile,
    content,
    logged,
    start,
    saved: () => readFileSync(domainFile, 'utf8'),
  };
}
