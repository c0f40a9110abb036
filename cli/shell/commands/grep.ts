import { Refusal } from '../../../shared/errors.ts';
import type { Command } from './command.ts';

export const GREP: Command = {
  name: 'grep',
  operand: 'PATTERN',
  description: 'Behind a |, keeps the lines that a regular expression matches.',
  options: [
    { name: '--ignore-case', alias: '-i', description: 'Take upper and lower case as the same.' },
    { name: '--line-number', alias: '-n', description: 'Number the lines.' },
    { name: '--count', alias: '-c', description: 'Print only how many lines there are.' },
    { name: '--invert-match', alias: '-v', description: 'Keep the other lines.' },
  ],
  run() {
    throw new Refusal('grep filters the output of a command. Write: COMMAND | grep PATTERN');
  },
};
