// A standalone server has no groups, hosts or profiles, so the commands that name them have another form there.
import { OWN, SERVER_NAME } from '../../../shared/standalone/names.ts';
import type { Command } from '../commands/command.ts';
import { Arguments } from '../syntax/arguments.ts';
import { Scanner } from '../syntax/scanner.ts';
import { DEPLOYING } from './deployments.ts';
import { LIFECYCLE } from './lifecycle.ts';
import { OVERLAYING } from './overlays.ts';
import { showStatus } from './status.ts';

const PROFILE = '--profile';
const DOMAINS_OWN = /^--(.*server-groups?|rolling|profile)$/;

const RUNS = new Map<string, Command['run']>(
  Object.entries({ ...DEPLOYING, ...OVERLAYING, status: showStatus }),
);

export function differsWhenStandalone({ name, options = [] }: Command): boolean {
  return (
    RUNS.has(name) || LIFECYCLE.has(name) || name === 'logs' || options.some((it) => it.name === PROFILE)
  );
}

export function forStandalone(command: Command): Command {
  const { name, run, request } = command;
  const options = command.options?.filter((option) => !DOMAINS_OWN.test(option.name));
  if (name === 'logs')
    return { ...command, operand: undefined, run: (shell, given, line) => run(shell, onServer(given), line) };
  if (!command.options?.some((option) => option.name === PROFILE)) {
    return LIFECYCLE.get(name) ?? { ...command, options, run: RUNS.get(name) ?? run };
  }
  // The server answers for the profile that holds its subsystems as for its root.
  const inProfile = (given: Arguments): Arguments => given.with({ [PROFILE]: OWN });
  return {
    ...command,
    run: (shell, given, line) => run(shell, inProfile(given), line),
    request: request && ((shell, given) => request(shell, inProfile(given))),
  };
}

function onServer(given: Arguments): Arguments {
  const options = given.names.map((name) => [name, given.source(name) ?? new Scanner('')] as const);
  return new Arguments(new Scanner(`${OWN}/${SERVER_NAME}`), new Map(options));
}
