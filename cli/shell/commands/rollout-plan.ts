import { Refusal } from '../../../shared/errors.ts';
import type { ValueObject } from '../../../shared/values/value.ts';
import { step, submit } from '../change.ts';
import { resolveHeaders, storedPlanAddress } from '../plans.ts';
import type { Shell } from '../shell.ts';
import type { Arguments } from '../syntax/arguments.ts';
import type { Command } from './command.ts';

export const ROLLOUT_PLAN: Command = {
  name: 'rollout-plan',
  operand: 'add|remove',
  description: 'Stores or removes a plan, for use as {rollout id=NAME}.',
  options: [
    { name: '--name', value: 'NAME', description: "The plan's name." },
    { name: '--content', value: '{rollout ...}', description: 'The plan to add.' },
  ],
  async run(shell, given, line) {
    const [action, name] = [given.word, given.text('--name')];
    if (action !== 'add' && action !== 'remove') throw new Refusal('rollout-plan needs add or remove.');
    if (name === undefined) throw new Refusal(`rollout-plan ${action} needs --name.`);
    if (action === 'remove' && given.has('--content')) throw new Refusal('--content goes only with add.');
    const parameters: ValueObject = action === 'add' ? { content: await contentOf(shell, given) } : {};
    await submit(shell, line, { steps: [step(storedPlanAddress(name), action, parameters)], headers: {} });
  },
};

async function contentOf(shell: Shell, given: Arguments): Promise<ValueObject> {
  const headers = given.headers('--content');
  if (headers.rollout && Object.keys(headers.plain).length === 0) return resolveHeaders(shell, headers);
  throw new Refusal('rollout-plan add needs a plan and no other header, such as --content={rollout a,b}.');
}
