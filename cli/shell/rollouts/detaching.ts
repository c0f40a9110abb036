import { field, type ValueObject } from '../../../shared/values/value.ts';
import { succeeded } from '../failure.ts';
import type { Shell } from '../shell.ts';
import type { Option } from '../syntax/arguments.ts';
import type { Output } from '../terminal/output.ts';
import { goesOn } from './wording.ts';

/** `Arguments.headers` turns it into the header `detach`. */
export const DETACH: Option = {
  name: '--detach',
  description: "Print the rollout's id once it has begun, and do not wait for it.",
};

/** Names the next command, where a response has come ahead of its rollout's end. */
export function adviseIfDetached(output: Output, response: ValueObject): void {
  const id = detachedId(response);
  if (id !== undefined) output.complain(goesOn(id));
}

/** The id is all that a detached command prints, so a script can keep it. Returns whether there is one. */
export function printIdIfDetached(shell: Shell, response: ValueObject): boolean {
  const id = detachedId(response);
  if (id !== undefined) shell.output.print(shell.json ? shell.format({ 'rollout-id': id }) : id);
  return id !== undefined;
}

function detachedId(response: ValueObject): string | undefined {
  const id = field(field(response, 'response-headers'), 'rollout-id');
  return succeeded(response) && typeof id === 'string' ? id : undefined;
}
