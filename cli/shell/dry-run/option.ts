import { Refusal } from '../../../shared/errors.ts';
import { asksForDryRun } from '../../../shared/management/dry-requests.ts';
import type { Command } from '../commands/command.ts';
import type { Shell } from '../shell.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';

/** A command needs only to list it: all that the command sends is then dry. */
export const DRY_RUN: Option = {
  name: '--dry-run',
  description: 'Show what it would do, and change nothing.',
};

/** The command as its arguments ask for it: dry, or as it is. */
export function dryIfAsked(command: Command, given: Arguments): Command {
  const takes = (option: string): boolean => command.options?.some(({ name }) => name === option) ?? false;
  const isAsked =
    (takes(DRY_RUN.name) && given.has(DRY_RUN.name)) ||
    (takes('--headers') && asksForDryRun(given.headers().plain));
  if (!isAsked) return command;
  return {
    ...command,
    // Whoever asks for the operation sends it later, outside the dry run.
    request: undefined,
    async run(shell, ...rest) {
      if (command.name !== 'run-batch') refuseInBatch(shell);
      const { batch } = shell;
      await shell.connection.dryly(async () => command.run(shell, ...rest));
      shell.batch = batch;
    },
  };
}

/** For what the shell would do on its own machine. */
export function isSkipped({ connection, output }: Shell, what: string): boolean {
  if (connection.isDry) output.print(`Dry run: ${what} is skipped, and was not checked.`);
  return connection.isDry;
}

export function refuseInBatch({ batch }: Shell): void {
  if (batch) throw new Refusal('One line of a batch cannot be a dry run. Use: run-batch --dry-run');
}
