import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../../../shared/errors.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { field, type Value } from '../../../shared/values/value.ts';
import { step } from '../change.ts';
import { type Command, HEADERS } from '../commands/command.ts';
import { Interrupted } from '../connection.ts';
import { resolveHeaders } from '../plans.ts';
import type { Shell } from '../shell.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';

const POLL_MILLISECONDS = 50;
const DEFAULT_PATIENCE_SECONDS = 300;

const RELOAD: readonly Option[] = [
  { name: '--start-mode', value: 'MODE', description: 'normal, suspend or admin-only.' },
  { name: '--admin-only', boolean: true, description: 'Come back without starting the server.' },
  {
    name: '--use-current-server-config',
    boolean: true,
    description: 'With =false, drop changes to a read-only file.',
  },
  { name: '--server-config', value: 'FILE', description: 'Load this in the place of standalone.xml.' },
];
const SHUTDOWN: readonly Option[] = [
  { name: '--restart', boolean: true, description: 'Start it again, and wait until it is back.' },
  {
    name: '--suspend-timeout',
    alias: '--timeout',
    value: 'SECONDS',
    description: 'Suspend the server first.',
  },
  { name: '--keep-servers', boolean: true, description: 'Leave the server running, as for an upgrade.' },
];

export const LIFECYCLE: ReadonlyMap<string, Command> = new Map(
  [
    command('reload', 'Starts the server afresh from its file, and waits until it is back.', RELOAD),
    command('shutdown', 'Stops the server and its controller.', SHUTDOWN),
  ].map((each) => [each.name, each]),
);

function command(name: string, description: string, options: readonly Option[]): Command {
  const request = async (shell: Shell, given: Arguments): Promise<Operation> => {
    const values = options
      .filter((option) => given.has(option.name))
      .map(
        (it) =>
          [it.name.slice(2), (it.boolean ? given.boolean(it.name) : given.text(it.name)) ?? null] as const,
      );
    return {
      ...step([], name, Object.fromEntries(values)),
      headers: await resolveHeaders(shell, given.headers()),
    };
  };
  return {
    name,
    description,
    options: [...options, HEADERS],
    request,
    async run(shell, given) {
      await shell.perform(await request(shell, given));
      if (shell.connection.isDry) return;
      if (name === 'reload' || given.boolean('--restart')) await untilBack(shell);
      else shell.connection.close();
    },
  };
}

/** The server says 'stopping' from before its answer, so any other state is that of its successor. */
async function untilBack(shell: Shell): Promise<void> {
  const patience = shell.commandTimeout || DEFAULT_PATIENCE_SECONDS;
  const deadline = AbortSignal.timeout(patience * 1000);
  while (!deadline.aborted) {
    await sleep(POLL_MILLISECONDS);
    const state = await stateOf(shell);
    if (state === 'running' || state === 'reload-required') return;
    if (state === 'failed') throw new Refusal('The server has failed to start. For the cause: status');
  }
  throw new Refusal(`The server is not back after ${patience} s. See its log/host-controller.log.`);
}

/** Undefined while the controller is away. */
async function stateOf(shell: Shell): Promise<Value> {
  try {
    return field(await shell.execute(step([], 'read-attribute', { name: 'server-state' })), 'result');
  } catch (error) {
    if (error instanceof Interrupted) throw error;
    return null;
  }
}
