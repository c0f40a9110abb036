import { Refusal } from '../../../shared/errors.ts';
import type { Command } from './command.ts';

/** Declared for help and completion. Blocks are read before commands are, so none of these is run as one. */
export const BLOCK_COMMANDS: readonly Command[] = [
  keyword(
    'if',
    'Runs the lines up to else or end-if where the response meets the condition.',
    '(CONDITION) of REQUEST',
  ),
  keyword('else', 'Begins the lines that run where the condition of if is not met.'),
  keyword('end-if', 'Ends an if, and runs it.'),
  keyword('try', 'Begins lines whose failure is dealt with by catch or finally.'),
  keyword('catch', 'Begins the lines that run after a failure in try.'),
  keyword('finally', 'Begins the lines that run whether or not try has failed.'),
  keyword('end-try', 'Ends a try, and runs it.'),
  keyword('for', 'Runs the lines up to done for each item of a result.', 'VARIABLE in REQUEST'),
  keyword('done', 'Ends a for, and runs it; with --discard, drops it.'),
];

function keyword(name: string, description: string, operand?: string): Command {
  return {
    name,
    operand,
    description,
    verbatim: true,
    run() {
      throw new Refusal(`${name} cannot come from a variable, an alias or the file of a batch.`);
    },
  };
}
