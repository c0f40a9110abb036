// A standalone server has no groups or hosts, so the commands that name them have another form there.
import { OWN, SERVER_NAME } from '../../../shared/standalone/names.ts';
import type { Command } from '../commands/command.ts';
import { Arguments } from '../syntax/arguments.ts';
import { Scanner } from '../syntax/scanner.ts';
import { DEPLOYING } from './deployments.ts';
import { LIFECYCLE } from './lifecycle.ts';
import { OVERLAYING } from './overlays.ts';
import { showStatus } from './status.ts';

const DOMAINS_OWN = /^--(.*server-groups?|rolling)$/;

const RUNS = new Map<string, Command['run']>(
  Object.entries({ ...DEPLOYING, ...OVERLAYING, status: showStatus }),
);

export function differsWhenStandalone({ name }: Command): boolean {
  return RUNS.has(name) || LIFECYCLE.has(name) || name === 'logs';
}

export function forStandalone(command: Command): Command {
  const { name, run } = command;
  if (name === 'logs') {
    return { ...command, operand: undefined, run: (shell, given, line) => run(shell, onServer(given), line) };
  }
  return (
    LIFECYCLE.get(name) ?? {
      ...command,
      options: command.options?.filter((option) => !DOMAINS_OWN.test(option.name)),
      subcommands: command.subcommands?.map(forStandalone),
      run: RUNS.get(name) ?? run,
    }
  );
}

function onServer(given: Arguments): Arguments {
  const options = given.names.map((name) => [name, given.source(name) ?? new Scanner('')] as const);
  return new Arguments(new Scanner(`${OWN}/${SERVER_NAME}`), new Map(options));
}
