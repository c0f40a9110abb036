import type { Address } from '../../../shared/model/address.ts';
import { field } from '../../../shared/values/value.ts';
import { parentOf, type ResourceKind } from '../resource-kinds.ts';
import { choose, type Completion, named, SPECIAL } from './candidates.ts';
import type { Context } from './context.ts';
import type { LiveModel } from './live-model.ts';
import { cut } from './pieces.ts';
import { optionIn, type Typing } from './typing.ts';
import { completeValue } from './value.ts';

/** The operations of a command such as `data-source`, and their options, are what the model describes. */
export async function completeResourceCommand(
  { model }: Context,
  typing: Typing,
  kind: ResourceKind,
): Promise<Completion> {
  const { command, words, typed } = typing;
  const profiles = await model.children([], 'profile');
  const profile = optionIn(typing, '--profile') ?? (await firstWith(model, profiles, kind.subsystem));
  const parent = parentOf(kind, profile, optionIn(typing, '--server'));
  const address: Address = [...parent, [kind.type, optionIn(typing, kind.nameOption) ?? 'any']];
  const operation = words.find((word) => !word.startsWith('-'));
  if (operation === undefined && !typed.startsWith('-')) {
    return choose(typed, named(await model.operations(address), ' '), SPECIAL.nowhere);
  }

  const [flag, value] = cut(typed, /=/);
  if (value !== undefined && flag === '--profile') return choose(value, named(profiles), SPECIAL.inArgument);
  if (value !== undefined && flag === kind.nameOption) {
    return choose(value, named(await model.children(parent, kind.type)), SPECIAL.inArgument);
  }
  if (value !== undefined && flag === '--server' && kind.inServer) {
    return choose(value, named(await model.children(parent.slice(0, -1), 'server')), SPECIAL.inArgument);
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

async function firstWith(
  model: LiveModel,
  profiles: readonly string[],
  subsystem: string,
): Promise<string | undefined> {
  for (const profile of profiles) {
    if ((await model.children([['profile', profile]], 'subsystem')).includes(subsystem)) return profile;
  }
  return profiles[0];
}
