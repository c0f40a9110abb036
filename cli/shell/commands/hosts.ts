import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../../../shared/errors.ts';
import type { Address } from '../../../shared/model/address.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { field, type Value, type ValueObject } from '../../../shared/values/value.ts';
import { step } from '../change.ts';
import { Interrupted } from '../connection.ts';
import { resolveHeaders } from '../plans.ts';
import type { Shell } from '../shell.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';
import { type Command, HEADERS } from './command.ts';

const HOST: Option = { name: '--host', value: 'NAME', description: 'The host. Required.' };
const POLL_MILLISECONDS = 50;
const DEFAULT_PATIENCE_SECONDS = 300;

const RELOAD_OPTIONS: readonly Option[] = [
  { name: '--restart-servers', boolean: true, description: 'With =false, its servers run on.' },
  { name: '--admin-only', boolean: true, description: 'Come back without starting servers.' },
  {
    name: '--use-current-domain-config',
    boolean: true,
    description: 'With =false, drop changes to a read-only file.',
  },
  { name: '--use-current-host-config', boolean: true, description: 'The same for the host file.' },
  { name: '--domain-config', value: 'FILE', description: 'Load this in the place of domain.xml.' },
  { name: '--host-config', value: 'FILE', description: 'Load this in the place of host.xml.' },
];
const SHUTDOWN_OPTIONS: readonly Option[] = [
  { name: '--restart', boolean: true, description: 'Start it again, and wait until it is back.' },
  { name: '--keep-servers', boolean: true, description: 'Leave its servers running, as for an upgrade.' },
];

export const HOST_COMMANDS: readonly Command[] = [
  {
    name: 'reload',
    description: 'Has a host controller read its configuration again, and waits until it is back.',
    options: [HOST, ...RELOAD_OPTIONS, HEADERS],
    request: reloadRequest,
    run: async (shell, given) => restartHost(shell, await reloadRequest(shell, given)),
  },
  {
    name: 'shutdown',
    description: 'Stops a host controller and its servers.',
    options: [HOST, ...SHUTDOWN_OPTIONS, HEADERS],
    request: shutdownRequest,
    run: shutDown,
  },
];

function reloadRequest(shell: Shell, given: Arguments): Promise<Operation> {
  return hostRequest(shell, given, 'reload', RELOAD_OPTIONS);
}

function shutdownRequest(shell: Shell, given: Arguments): Promise<Operation> {
  return hostRequest(shell, given, 'shutdown', SHUTDOWN_OPTIONS);
}

async function hostRequest(
  shell: Shell,
  given: Arguments,
  name: string,
  options: readonly Option[],
): Promise<Operation> {
  const host = given.text('--host');
  if (host === undefined) throw new Refusal(`${name} needs --host=NAME. For the names: ls /host`);
  const parameters: ValueObject = Object.fromEntries(
    options
      .filter((option) => given.has(option.name))
      .map(({ name, boolean }) => [
        name.slice(2),
        (boolean ? given.boolean(name) : given.text(name)) ?? null,
      ]),
  );
  const headers = await resolveHeaders(shell, given.headers());
  return { address: [['host', host]], name, parameters, headers };
}

async function shutDown(shell: Shell, given: Arguments): Promise<void> {
  const request = await shutdownRequest(shell, given);
  if (given.boolean('--restart')) return restartHost(shell, request);
  const connectedTo = await shell.read([], 'read-attribute', { name: 'local-host-name' });
  await shell.perform(request);
  if (connectedTo === given.text('--host') && !shell.connection.isDry) shell.connection.close();
}

async function restartHost(shell: Shell, request: Operation): Promise<void> {
  await shell.perform(request);
  if (shell.connection.isDry) return;
  const patience = shell.commandTimeout || DEFAULT_PATIENCE_SECONDS;
  const deadline = AbortSignal.timeout(patience * 1000);
  while (!deadline.aborted) {
    await sleep(POLL_MILLISECONDS);
    // A host says 'stopping' from before its answer, so any other state is that of its successor.
    const state = await stateOf(shell, request.address);
    if (state === 'running' || state === 'reload-required') return;
  }
  throw new Refusal(`The host is not back after ${patience} s. See its log/host-controller.log.`);
}

/** Undefined while the host, or the controller that speaks for it, is away. */
async function stateOf(shell: Shell, host: Address): Promise<Value> {
  try {
    return field(await shell.execute(step(host, 'read-attribute', { name: 'host-state' })), 'result');
  } catch (error) {
    if (error instanceof Interrupted) throw error;
    return null;
  }
}
