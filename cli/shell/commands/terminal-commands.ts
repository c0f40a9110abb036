import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import { History } from '../terminal/history.ts';
import type { Command } from './command.ts';

const histories = new WeakMap<Shell, History>();

export const TERMINAL_COMMANDS: readonly Command[] = [
  {
    name: 'history',
    description: 'Prints the commands that were typed, in this shell and in earlier ones.',
    options: [
      { name: '--clear', description: 'Forget them all, and remove their file.' },
      { name: '--disable', description: 'Record no more commands in this shell.' },
      { name: '--enable', description: 'Record commands again.' },
    ],
    run: history,
  },
  { name: 'clear', description: 'Clears the screen.', run: ({ output }) => output.clear() },
  { name: 'cls', description: 'The same as clear.', run: ({ output }) => output.clear() },
];

export function historyOf(shell: Shell): History {
  const { output } = shell;
  const found = histories.get(shell) ?? new History(output.env, (text) => output.warn(text));
  histories.set(shell, found);
  return found;
}

function history(shell: Shell, given: Arguments): void {
  given.atMostOneOf('--clear', '--disable', '--enable');
  const kept = historyOf(shell);
  if (given.has('--clear')) return kept.clear();
  if (given.has('--disable') || given.has('--enable')) {
    kept.enabled = given.has('--enable');
    return;
  }
  for (const command of kept.commands) shell.output.print(command);
  shell.output.print(`(The history is ${kept.enabled ? 'enabled' : 'disabled'}.)`);
}
