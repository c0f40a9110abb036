import type { Address } from '../../../shared/model/address.ts';
import { field } from '../../../shared/values/value.ts';
import { choose, type Completion, named, SPECIAL } from './candidates.ts';
import type { Context } from './context.ts';
import { cut } from './pieces.ts';
import { optionIn, type Typing } from './typing.ts';
import { completeValue } from './value.ts';

/** The operations of `data-source` and `xa-data-source`, and their options, are what the model describes. */
export async function completeDataSource({ model }: Context, typing: Typing): Promise<Completion> {
  const { command, words, typed } = typing;
  const profiles = await model.children([], 'profile');
  const subsystem: Address = [
    ['profile', optionIn(typing, '--profile') ?? profiles[0] ?? '*'],
    ['subsystem', 'datasources'],
  ];
  const address: Address = [...subsystem, [command.name, optionIn(typing, '--name') ?? 'any']];
  const operation = words.find((word) => !word.startsWith('-'));
  if (operation === undefined && !typed.startsWith('-')) {
    return choose(typed, named(await model.operations(address), ' '), SPECIAL.nowhere);
  }

  const [flag, value] = cut(typed, /=/);
  if (value !== undefined && flag === '--profile') return choose(value, named(profiles), SPECIAL.inArgument);
  if (value !== undefined && flag === '--name') {
    return choose(value, named(await model.children(subsystem, command.name)), SPECIAL.inArgument);
  }
  const described = await (operation ? model.parameters(address, operation) : model.attributes(address));
  if (value !== undefined) return completeValue(value, described.get(flag.slice(2)) ?? null);
  const settable = [...described].filter(([, it]) => operation || field(it, 'access-type') === 'read-write');
  const options = [
    ...(command.options ?? []).map(({ name }) => name),
    ...settable.map(([name]) => `--${name}`),
  ];
  return choose(
    typed,
    named(
      options.filter((name) => optionIn(typing, name) === undefined),
      '=',
    ),
    SPECIAL.nowhere,
  );
}
