import { differenceLines } from '../../../shared/diff/text.ts';
import { Refusal } from '../../../shared/errors.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { field, isList, type Value, type ValueObject } from '../../../shared/values/value.ts';
import { step } from '../change.ts';
import { plainText } from '../results.ts';
import { fileParameters, keeping, KEEPING_OPTIONS, revisionIn } from '../revisions/arguments.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import { table } from '../terminal/table.ts';
import type { Command } from './command.ts';
import { APPLY, REVERT } from './revert.ts';

const FOUND = new Map([
  ['first', '(as a start found it; nothing earlier is on record)'],
  ['edit', '(edited by hand, and found at a start)'],
]);

const REVISIONS: Command = {
  name: 'revisions',
  description: 'Lists who changed the domain, and when. Changes to host files are not revisions.',
  options: [
    { name: '--limit', alias: '-n', value: 'COUNT', description: 'How many, newest first. Default: 20.' },
    { name: '--all', description: 'Every revision that is kept.' },
  ],
  request: (_, given) => listRequest(given),
  run: reading(listRequest, (revisions) =>
    table([['REVISION', 'TIME (UTC)', 'USER', 'CHANGE'], ...itemsOf(revisions).flatMap(rowsOf)]),
  ),
};

const DIFF: Command = {
  name: 'diff',
  operand: 'REVISION|FILE [REVISION|FILE]',
  takesSecondOperand: true,
  description:
    'Shows what leads from one revision to another, or to the present. ' +
    'For a local domain.xml alone, it shows what apply would change.',
  options: KEEPING_OPTIONS,
  request: (_, given) => diffRequest(given),
  run: reading(diffRequest, comparisonLines),
};

export const REVISION_COMMANDS: readonly Command[] = [REVISIONS, DIFF, REVERT, APPLY];

function reading(
  request: (given: Arguments) => Operation | Promise<Operation>,
  linesOf: (result: Value) => string[],
): Command['run'] {
  return async (shell: Shell, given) => {
    const response = await shell.perform(await request(given));
    const lines = shell.json ? [shell.format(response)] : linesOf(field(response, 'result'));
    for (const line of lines) shell.output.print(line);
  };
}

function listRequest(given: Arguments): Operation {
  given.atMostOneOf('--limit', '--all');
  const limit = given.text('--limit');
  if (limit !== undefined && !/^[1-9]\d{0,8}$/.test(limit))
    throw new Refusal(`--limit must be a whole number from 1 up, not '${limit}'.`);
  return step([], 'revisions', limit === undefined ? { all: given.has('--all') } : { limit: Number(limit) });
}

function rowsOf(record: Value): string[][] {
  const text = (name: string): string => plainText(field(record, name) ?? '-');
  const found = text('cause') === 'copy' ? `(a start from ${text('source')})` : FOUND.get(text('cause'));
  const [first = found ?? '', ...others] = itemsOf(field(record, 'operations')).map(plainText);
  return [
    [text('revision'), text('time').slice(0, 19).replace('T', ' '), text('user'), first],
    ...others.map((operation) => ['', '', '', operation]),
  ];
}

async function diffRequest(given: Arguments): Promise<Operation> {
  const [first, second] = [given.word, given.secondWord];
  if (first === undefined) throw new Refusal('diff needs a revision or a file. For the numbers: revisions');
  const side = async (word: string): Promise<ValueObject> =>
    /^\d+$/.test(word) ? { to: revisionIn(word) } : fileParameters(word);
  const isFileAlone = second === undefined && !/^\d+$/.test(first);
  if (isFileAlone) return step([], 'diff', { ...(await side(first)), ...keeping(given) });
  const to = second === undefined ? {} : await side(second);
  return step([], 'diff', { from: revisionIn(first), ...to, ...keeping(given) });
}

function comparisonLines(result: Value): string[] {
  const [from, to] = ['from', 'to'].map((side) => {
    const version = field(result, side);
    return typeof version === 'number' ? `revision ${version}` : plainText(version);
  });
  const lines = differenceLines(field(result, 'differences'));
  if (lines.length === 0) {
    return field(result, 'same-text') === true
      ? [`There is no difference between ${from} and ${to}.`]
      : [
          `The model is the same in ${from} and ${to}. They differ in comments, layout or parts that Reeve only keeps.`,
        ];
  }
  const removed = itemsOf(field(result, 'removed-deployments')).map(plainText);
  const removal = removed.length > 0 ? [`This removes the deployments: ${removed.join(', ')}`] : [];
  return [`From ${from} to ${to}:`, ...lines, ...removal];
}

function itemsOf(value: Value): readonly Value[] {
  return isList(value) ? value : [];
}
