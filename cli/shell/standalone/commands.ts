// A standalone server has no groups or hosts, so the commands that name them have another form there.
import { Refusal } from '../../../shared/errors.ts';
import { OWN, SERVER_NAME } from '../../../shared/standalone/names.ts';
import type { Command } from '../commands/command.ts';
import type { Shell } from '../shell.ts';
import { Arguments } from '../syntax/arguments.ts';
import { Scanner } from '../syntax/scanner.ts';
import { DEPLOYING } from './deployments.ts';
import { LIFECYCLE } from './lifecycle.ts';
import { OVERLAYING } from './overlays.ts';
import { showStatus } from './status.ts';
import { COMMAND_TEXTS, withoutDomain } from './wording.ts';

const DOMAINS_OWN = /^--(.*server-groups?|rolling|detach|profile)$/;

const RUNS = new Map<string, Command['run']>(
  Object.entries({ ...DEPLOYING, ...OVERLAYING, status: showStatus }),
);

export function differsWhenStandalone({ name }: Command): boolean {
  return RUNS.has(name) || LIFECYCLE.has(name) || name === 'logs' || isDomainsOwn(name);
}

/** The commands as help and Tab offer them, by what is known of the connection. */
export function offered(shell: Shell, commands: readonly Command[]): readonly Command[] {
  if (!shell.isStandalone) return commands;
  return commands.filter(({ name }) => !isDomainsOwn(name)).map((command) => forStandalone(command));
}

/** A subcommand goes by its `wholeName`, such as `deployment enable`. */
export function forStandalone(command: Command, wholeName = command.name): Command {
  const own = LIFECYCLE.get(wholeName) ?? command;
  return {
    ...own,
    description: COMMAND_TEXTS.get(wholeName) ?? withoutDomain(own.description),
    operand: wholeName === 'logs' ? undefined : own.operand,
    options: own.options
      ?.filter(({ name }) => !DOMAINS_OWN.test(name))
      .map((option) => ({ ...option, description: withoutDomain(option.description) })),
    subcommands: own.subcommands?.map((each) => forStandalone(each, `${wholeName} ${each.name}`)),
    run: runOf(own, wholeName),
  };
}

function runOf({ run }: Command, wholeName: string): Command['run'] {
  if (wholeName === 'logs') return (shell, given, line) => run(shell, onServer(given), line);
  if (!isDomainsOwn(wholeName)) return RUNS.get(wholeName) ?? run;
  return () => {
    throw new Refusal(`${wholeName.split(' ')[0]} is for a managed domain, and this is a standalone server.`);
  };
}

function isDomainsOwn(wholeName: string): boolean {
  return /^(rollout|revisions|diff|revert|apply|token)\b/.test(wholeName);
}

function onServer(given: Arguments): Arguments {
  const options = given.names.map((name) => [name, given.source(name) ?? new Scanner('')] as const);
  return new Arguments(new Scanner(`${OWN}/${SERVER_NAME}`), new Map(options));
}
