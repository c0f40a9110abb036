import { Refusal } from '../../../shared/errors.ts';
import type { Address } from '../../../shared/model/address.ts';
import type { ValueObject } from '../../../shared/values/value.ts';
import { step, submit } from '../change.ts';
import { resolveHeaders, storedPlanAddress } from '../plans.ts';
import { fieldsOf } from '../results.ts';
import type { Shell } from '../shell.ts';
import type { Arguments, Option } from '../syntax/arguments.ts';
import { type Command, HEADERS } from './command.ts';

const NAME: Option = { name: '--name', value: 'NAME', description: "The plan's name." };
const CONTENT: Option = { name: '--content', value: '{rollout ...}', description: 'The plan.' };

export const ROLLOUT_PLAN: Command = {
  name: 'rollout-plan',
  description: 'Manages stored plans, for use as {rollout id=NAME}. With no action, it changes one.',
  options: [NAME, CONTENT, HEADERS],
  run: writing('write-attribute', async (shell, given) => ({
    name: 'content',
    value: await planOf(shell, given),
  })),
  subcommands: [
    {
      name: 'add',
      description: 'Stores a plan.',
      options: [NAME, CONTENT, HEADERS],
      run: writing('add', async (shell, given) => ({ content: await planOf(shell, given) })),
    },
    { name: 'remove', description: 'Removes a plan.', options: [NAME, HEADERS], run: writing('remove') },
    {
      name: 'read-resource',
      description: 'Prints a plan.',
      options: [NAME],
      async run(shell, given) {
        const attributes = fieldsOf(await shell.read(addressOf(given), 'read-resource'));
        for (const [name, value] of attributes) shell.output.print(`${name}=${shell.format(value)}`);
      },
    },
  ],
};

function writing(
  operation: string,
  parametersOf?: (shell: Shell, given: Arguments) => Promise<ValueObject>,
): Command['run'] {
  return async (shell, given, line) => {
    const steps = [step(addressOf(given), operation, await parametersOf?.(shell, given))];
    await submit(shell, line, { steps, headers: await resolveHeaders(shell, given.headers()) });
  };
}

function addressOf(given: Arguments): Address {
  const name = given.text('--name');
  if (name === undefined) throw new Refusal('Name the plan with --name.');
  return storedPlanAddress(name);
}

async function planOf(shell: Shell, given: Arguments): Promise<ValueObject> {
  const headers = given.headers('--content');
  if (headers.rollout && Object.keys(headers.plain).length === 0) return resolveHeaders(shell, headers);
  throw new Refusal('rollout-plan needs a plan and no other header, such as --content={rollout a,b}.');
}
