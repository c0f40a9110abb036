import { Refusal } from '../../../shared/errors.ts';
import type { BatchLine } from '../change.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import { Scanner } from '../syntax/scanner.ts';
import { changeOfLine } from '../translate.ts';
import type { Command } from './command.ts';

export const BATCH_EDITING_COMMANDS: readonly Command[] = [
  {
    name: 'list-batch',
    description: 'Prints the lines of the open batch.',
    run: (shell) => shell.output.print(numbered(openBatch(shell)).join('\n') || 'The batch is empty.'),
  },
  {
    name: 'clear-batch',
    description: 'Removes all lines from the open batch.',
    run: (shell) => void openBatch(shell).splice(0),
  },
  {
    name: 'edit-batch-line',
    operand: 'NUMBER LINE',
    verbatim: true,
    description: 'Replaces a line of the open batch.',
    run: editLine,
  },
  {
    name: 'move-batch-line',
    operand: 'FROM TO',
    verbatim: true,
    description: 'Gives a line of the open batch another number.',
    run(shell, { operand = new Scanner('') }) {
      const batch = openBatch(shell);
      const [from, to] = [readIndex(operand, batch), readIndex(operand, batch)];
      operand.expectEnd();
      batch.splice(to, 0, ...batch.splice(from, 1));
    },
  },
  {
    name: 'remove-batch-line',
    operand: 'NUMBER',
    description: 'Removes a line from the open batch.',
    run(shell, { operand = new Scanner('') }) {
      const batch = openBatch(shell);
      batch.splice(readIndex(operand, batch), 1);
    },
  },
];

export function openBatch({ batch }: Shell): BatchLine[] {
  if (batch) return batch;
  throw new Refusal('No batch is open. Begin one with: batch');
}

export function numbered(batch: readonly BatchLine[]): string[] {
  return batch.map(({ line }, index) => `#${index + 1} ${line}`);
}

async function editLine(shell: Shell, { operand = new Scanner('') }: Arguments): Promise<void> {
  const batch = openBatch(shell);
  const index = readIndex(operand, batch);
  if (operand.peek() === '') operand.fail('Expected the new line');
  const line = operand.rest;
  batch[index] = { line, change: await changeOfLine(shell, line) };
  shell.output.print(`#${index + 1} ${line}`);
}

function readIndex(scanner: Scanner, batch: readonly BatchLine[]): number {
  const number = Number(scanner.match(/^\d+(?!\S)/));
  if (number >= 1 && number <= batch.length) return number - 1;
  if (batch.length === 0) throw new Refusal('The batch is empty.');
  throw new Refusal(`Give the number of a line, from 1 to ${batch.length}. See: list-batch`);
}
