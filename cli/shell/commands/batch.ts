import { Refusal } from '../../../shared/errors.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { field, sameValue, type ValueObject } from '../../../shared/values/value.ts';
import { type BatchLine, composite, prepare } from '../change.ts';
import { DRY_RUN } from '../dry-run/option.ts';
import { PLAN_HEADER, resolveHeaders } from '../plans.ts';
import { DETACH, printIdIfDetached } from '../rollouts/detaching.ts';
import { commandsIn, fileLines } from '../script.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import { numbered, openBatch } from './batch-editing.ts';
import { type Command, HEADERS } from './command.ts';

const UNNAMED = '<unnamed>';

export const BATCH_COMMANDS: readonly Command[] = [
  {
    name: 'batch',
    operand: '[NAME]',
    description: 'Begins a batch, whose changes take effect together or not at all, or takes up a held one.',
    options: [
      { name: '-l', description: 'List the batches that are held back.' },
      { name: '--file', value: 'FILE', description: 'Begin with the lines of a file.' },
    ],
    run: beginBatch,
  },
  {
    name: 'run-batch',
    description: 'Runs the open batch, or a file as a batch.',
    options: [
      HEADERS,
      DETACH,
      DRY_RUN,
      { name: '--file', value: 'FILE', description: 'Take the lines of the batch from a file.' },
      { name: '--verbose', alias: '-v', description: 'Print the response.' },
    ],
    run: runBatch,
  },
  {
    name: 'holdback-batch',
    operand: '[NAME]',
    description: 'Sets the open batch aside, until batch takes it up again.',
    run(shell, { word = '' }) {
      const batch = openBatch(shell);
      if (shell.heldBatches.has(word)) {
        throw new Refusal(`The batch ${word || UNNAMED} is held back already. Give this one another name.`);
      }
      shell.heldBatches.set(word, batch);
      shell.batch = undefined;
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

async function beginBatch(shell: Shell, given: Arguments): Promise<void> {
  const { heldBatches, output } = shell;
  if (given.has('-l')) return [...heldBatches.keys()].sort().forEach((name) => output.print(name || UNNAMED));
  const [file, name = ''] = [given.text('--file'), given.word];
  if (file !== undefined && name !== '') throw new Refusal('Give batch a name or --file, not both.');
  if (file !== undefined) return void (shell.batch = await readBatch(shell, file));
  expectNoBatch(shell);
  const held = heldBatches.get(name);
  if (!held && name !== '') throw new Refusal(`No batch '${name}' is held back. See: batch -l`);
  shell.batch = held ?? [];
  heldBatches.delete(name);
  if (held) output.print([`Re-activated batch${name && ` '${name}'`}`, ...numbered(held)].join('\n'));
}

function expectNoBatch({ batch }: Shell): void {
  if (batch)
    throw new Refusal('A batch is already open. End it with run-batch, holdback-batch or discard-batch.');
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
  if (!given.has('--verbose') && printIdIfDetached(shell, response)) return;
  if (given.has('--verbose')) shell.output.print(shell.format(response));
  // Scripts search for WildFly's line, so it is kept to the letter.
  else if (!shell.connection.isDry) shell.output.print('The batch executed successfully');
}

async function readBatch(shell: Shell, file: string): Promise<BatchLine[]> {
  expectNoBatch(shell);
  shell.batch = [];
  try {
    for await (const line of commandsIn(await fileLines(file))) {
      if (/^(run-|discard-|holdback-)?batch\b/.test(line.text)) {
        throw new Refusal(`${line.place}: the file of a batch cannot begin or end one. Remove this line.`);
      }
      await shell.run(line);
    }
    return openBatch(shell);
  } finally {
    shell.batch = undefined;
  }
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
