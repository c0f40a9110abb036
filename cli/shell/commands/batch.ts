import { Refusal } from '../../../shared/errors.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { field, sameValue, type ValueObject } from '../../../shared/values/value.ts';
import { type BatchLine, composite, prepare } from '../change.ts';
import { PLAN_HEADER, resolveHeaders } from '../plans.ts';
import { commandsIn, fileLines } from '../script.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import { type Command, HEADERS } from './command.ts';

export const BATCH_COMMANDS: readonly Command[] = [
  {
    name: 'batch',
    description: 'Begins a batch: the changes that follow take effect together or not at all.',
    run: beginBatch,
  },
  {
    name: 'run-batch',
    description: 'Runs the open batch, or a file as a batch.',
    options: [
      HEADERS,
      { name: '--file', value: 'FILE', description: 'Take the lines of the batch from a file.' },
      { name: '--verbose', alias: '-v', description: 'Print the response.' },
    ],
    run: runBatch,
  },
  {
    name: 'list-batch',
    description: 'Prints the lines of the open batch.',
    run(shell) {
      const lines = openBatch(shell).map(({ line }, index) => `#${index + 1} ${line}`);
      shell.output.print(lines.join('\n') || 'The batch is empty.');
    },
  },
  {
    name: 'discard-batch',
    description: 'Ends the open batch without running it.',
    run(shell) {
      openBatch(shell);
      shell.batch = undefined;
    },
  },
];

function beginBatch(shell: Shell): void {
  if (shell.batch) throw new Refusal('A batch is already open. End it with run-batch or discard-batch.');
  shell.batch = [];
}

/** A typed batch that fails stays open, so that it can be run again. */
async function runBatch(shell: Shell, given: Arguments): Promise<void> {
  const headers = await resolveHeaders(shell, given.headers());
  const file = given.text('--file');
  const lines = file === undefined ? openBatch(shell) : await readBatch(shell, file);
  if (lines.length === 0) {
    shell.batch = undefined;
    throw new Refusal('The batch is empty.');
  }
  const batchHeaders = field(headers, PLAN_HEADER) === null ? { ...planOfLines(lines), ...headers } : headers;
  const steps: Operation[] = [];
  for (const { change } of lines)
    steps.push(await prepare(shell, { ...change, headers: withoutPlan(change.headers) }));
  const response = await shell.perform(composite(steps, batchHeaders));
  shell.batch = undefined;
  // Scripts search for WildFly's line, so it is kept to the letter.
  shell.output.print(given.has('--verbose') ? shell.format(response) : 'The batch executed successfully');
}

async function readBatch(shell: Shell, file: string): Promise<BatchLine[]> {
  beginBatch(shell);
  try {
    for await (const line of commandsIn(await fileLines(file))) {
      if (/^(run-|discard-)?batch\b/.test(line.text)) {
        throw new Refusal(`${line.place}: the file of a batch cannot begin or end one. Remove this line.`);
      }
      await shell.run(line);
    }
    return openBatch(shell);
  } finally {
    shell.batch = undefined;
  }
}

function openBatch({ batch }: Shell): BatchLine[] {
  if (batch) return batch;
  throw new Refusal('No batch is open. Begin one with: batch');
}

/** A batch is one rollout. A plan on one of its lines would have no effect there, so it becomes the batch's. */
function planOfLines(lines: readonly BatchLine[]): ValueObject {
  const plans = lines.map(({ change }) => field(change.headers, PLAN_HEADER)).filter((plan) => plan !== null);
  const [plan] = plans;
  if (plan === undefined) return {};
  if (plans.every((other) => sameValue(plan, other))) return { [PLAN_HEADER]: plan };
  throw new Refusal('The lines of the batch have different rollout plans. Give one to run-batch --headers.');
}

function withoutPlan(headers: ValueObject): ValueObject {
  return Object.fromEntries(Object.entries(headers).filter(([name]) => name !== PLAN_HEADER));
}
