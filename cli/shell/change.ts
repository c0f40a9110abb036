import { operationValue } from '../../shared/engine/request.ts';
import type { Address } from '../../shared/model/address.ts';
import type { Operation } from '../../shared/model/operation.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import { printIdIfDetached } from './rollouts/detaching.ts';
import type { Shell } from './shell.ts';

/** What one line asks for. Its steps take effect together or not at all. */
export interface Change {
  readonly steps: readonly Operation[];
  readonly headers: ValueObject;
  /** Uploaded only when the change is sent. Its hash becomes the first step's `content`. */
  readonly content?: () => AsyncIterable<Uint8Array>;
}

export interface BatchLine {
  readonly line: string;
  readonly change: Change;
}

/** The bytes of the content that a step names by its hash, where they are yet to be uploaded. */
const carried = new WeakMap<Operation, readonly Uint8Array[]>();

export function carrying(operation: Operation, bytes: readonly Uint8Array[]): Operation {
  carried.set(operation, bytes);
  return operation;
}

export function changeOf(operation: Operation): Change {
  return { steps: [{ ...operation, headers: {} }], headers: operation.headers };
}

/** Makes a command's change now, or adds it to the open batch. */
export async function submit(shell: Shell, line: string, change: Change): Promise<void> {
  if (shell.batch) shell.batch.push({ line, change });
  else printIdIfDetached(shell, await shell.perform(await prepare(shell, change)));
}

/** Uploads a change's content, and gives the one operation that makes the change. */
export async function prepare(shell: Shell, { steps, headers, content }: Change): Promise<Operation> {
  const [first, ...others] = steps;
  if (!first) return composite([], headers);
  for (const bytes of steps.map((each) => carried.get(each)))
    if (bytes) await shell.connection.client.upload(bytes);
  const hash = content && Buffer.from(await shell.connection.client.upload(content()), 'hex');
  const filled = { ...first, parameters: { ...first.parameters, ...(hash && { content: [{ hash }] }) } };
  return others.length > 0 ? composite([filled, ...others], headers) : { ...filled, headers };
}

export function composite(steps: readonly Operation[], headers: ValueObject): Operation {
  return { ...step([], 'composite', { steps: steps.map(operationValue) }), headers };
}

export function step(address: Address, name: string, parameters: ValueObject = {}): Operation {
  return { address, name, parameters, headers: {} };
}
