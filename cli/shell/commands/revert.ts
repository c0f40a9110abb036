import { Refusal } from '../../../shared/errors.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { field, type Value, type ValueObject } from '../../../shared/values/value.ts';
import { changeOf, step, submit } from '../change.ts';
import { DRY_RUN } from '../dry-run/option.ts';
import { PLAN_HEADER, resolveHeaders, rollingPlan } from '../plans.ts';
import { fieldsOf, plainText } from '../results.ts';
import { fileParameters, keeping, KEEPING_OPTIONS, revisionIn } from '../revisions/arguments.ts';
import { DETACH, printIdIfDetached } from '../rollouts/detaching.ts';
import type { Shell } from '../shell.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';
import { type Command, HEADERS } from './command.ts';

const OPTIONS: readonly Option[] = [
  { name: '--rolling', description: 'One server at a time. A failure rolls all of them back.' },
  ...KEEPING_OPTIONS,
  { name: '--if-revision', value: 'REVISION', description: 'Do it only if this is the present revision.' },
  { name: '--comment', value: 'TEXT', description: 'A remark for the list of revisions.' },
  HEADERS,
  DETACH,
  DRY_RUN,
];

export const REVERT = restoring({
  name: 'revert',
  operand: 'REVISION',
  description:
    'Takes the configuration and content back to a revision, as a new one. Host files stay as they are.',
  missing: 'revert needs a revision. For the numbers: revisions',
  source: (word) => ({ revision: revisionIn(word) }),
  label: (word) => `revision ${word}`,
});

export const APPLY = restoring({
  name: 'apply',
  operand: 'FILE',
  description: "Makes a local domain.xml the domain's new revision. Host files stay as they are.",
  missing: 'apply needs a domain file. To see what one would change: diff FILE',
  source: fileParameters,
  label: (word) => word,
});

interface Restoring extends Pick<Command, 'name' | 'operand' | 'description'> {
  /** The refusal where there is no operand. */
  readonly missing: string;
  readonly source: (word: string) => ValueObject | Promise<ValueObject>;
  readonly label: (word: string) => string;
}

function restoring({ missing, source, label, ...signature }: Restoring): Command {
  async function request(shell: Shell, given: Arguments): Promise<Operation> {
    if (!given.word) throw new Refusal(missing);
    const [expected, comment] = [given.text('--if-revision'), given.text('--comment')];
    const parameters = {
      ...(await source(given.word)),
      ...keeping(given),
      ...(expected !== undefined && { 'if-revision': revisionIn(expected) }),
      ...(comment !== undefined && { comment }),
    };
    return { ...step([], signature.name, parameters), headers: await headersFor(shell, given) };
  }

  return {
    ...signature,
    options: OPTIONS,
    request,
    async run(shell, given, line) {
      const operation = await request(shell, given);
      if (shell.batch) return submit(shell, line, changeOf(operation));
      const response = await shell.perform(operation);
      if (shell.connection.isDry || printIdIfDetached(shell, response)) return;
      shell.output.print(
        shell.json ? shell.format(response) : summary(response, label(given.word ?? ''), given),
      );
      const waiting = serversToRestart(response);
      if (waiting.length > 0)
        shell.output.warn(`These servers need a restart to take all of it: ${waiting.join(', ')}.`);
    },
  };
}

async function headersFor(shell: Shell, given: Arguments): Promise<ValueObject> {
  const headers = await resolveHeaders(shell, given.headers());
  if (!given.has('--rolling')) return headers;
  if (field(headers, PLAN_HEADER) !== null)
    throw new Refusal('--rolling makes a rollout plan of its own. Leave it out, or the plan in --headers.');
  const groups = await shell.childNames([], 'server-group');
  return groups.length > 0 ? { ...headers, [PLAN_HEADER]: rollingPlan(groups) } : headers;
}

function summary(response: ValueObject, label: string, given: Arguments): string {
  const result = field(response, 'result');
  const previous = plainText(field(result, 'previous-revision'));
  if (field(result, 'changed') === false)
    return `Nothing was changed: revision ${previous} already matches ${label}.`;
  const kept = KEEPING_OPTIONS.map(({ name }) => name).filter((name) => given.has(name));
  return `The domain now matches ${label}. To undo that: ${['revert', previous, ...kept].join(' ')}`;
}

function serversToRestart(response: ValueObject): string[] {
  const needsIt = (server: Value): boolean =>
    field(field(field(server, 'response'), 'response-headers'), 'process-state') !== null;
  return [...fieldsOf(field(response, 'server-groups')).values()].flatMap((group) =>
    [...fieldsOf(field(group, 'host'))].flatMap(([host, servers]) =>
      [...fieldsOf(servers)].filter(([, server]) => needsIt(server)).map(([name]) => `${host}/${name}`),
    ),
  );
}
