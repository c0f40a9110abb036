import { Refusal } from '../../shared/errors.ts';
import type { Operation } from '../../shared/model/operation.ts';
import { field, type Value } from '../../shared/values/value.ts';
import { type Change, changeOf } from './change.ts';
import { buildRequest } from './request.ts';
import type { Shell } from './shell.ts';
import { isRequest } from './syntax/request.ts';

// These have no `request` of their own, and change nothing while a batch is open.
const JOINS_BATCH = /^(deploy|undeploy|deployment|deployment-overlay|rollout-plan)( |$)/;

/** The operation that a line stands for, without sending it. Its variables have been replaced already. */
export async function operationOf(shell: Shell, line: string): Promise<Operation> {
  if (isRequest(line)) return buildRequest(shell, line, { described: false });
  const { command, given } = await shell.language.parseCommand(shell, line);
  if (command.request) return command.request(shell, given);
  throw new Refusal(`${command.name} stands for no operation. Write a request, such as :read-resource.`);
}

/** The result of a line's operation, which must succeed. */
export async function resultOf(shell: Shell, line: string): Promise<Value> {
  return field(await shell.perform(await operationOf(shell, line)), 'result');
}

/** What a line would add to a batch. */
export async function changeOfLine(shell: Shell, line: string): Promise<Change> {
  if (isRequest(line)) return changeOf(await buildRequest(shell, line, { described: true }));
  const { command, given } = await shell.language.parseCommand(shell, line);
  if (!JOINS_BATCH.test(command.name)) return changeOf(await operationOf(shell, line));
  const { batch } = shell;
  shell.batch = [];
  try {
    await command.run(shell, given, line);
    const [collected] = shell.batch;
    if (collected) return collected.change;
    throw new Refusal(`This form of ${command.name} changes nothing, so it stands for no operation.`);
  } finally {
    shell.batch = batch;
  }
}
