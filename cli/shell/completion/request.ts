import type { Address } from '../../../shared/model/address.ts';
import { field, type Value } from '../../../shared/values/value.ts';
import { choose, type Completion, named, NOTHING, SPECIAL } from './candidates.ts';
import type { Context } from './context.ts';
import { completeHeaders } from './headers.ts';
import { completePath, pathOf } from './path.ts';
import { cut, pieces } from './pieces.ts';
import { completeMembers, completeValue, referredNames } from './value.ts';

const NAMES_AN_ATTRIBUTE = /^((read|write|undefine)-attribute|(list|map)-(add|put|get|remove|clear))$/;

interface Call {
  readonly address: Address;
  readonly operation: string;
  /** The parameters so far, as they were typed. */
  readonly given: string;
}

/** Completes `/type=name:operation(parameter=value){header}`. */
export async function completeRequest(context: Context, text: string): Promise<Completion> {
  const [path, call] = cut(text, /:/);
  if (call === undefined) return completePath(context, path);
  const { address } = pathOf(context, path);
  const [, headers] = cut(call, /\{/);
  if (headers !== undefined) return completeHeaders(context, headers);
  const [operation, given] = cut(call.trimStart(), /\(/);
  if (given === undefined) return completeOperation(context, address, operation);
  if (cut(given, /\)/)[1] !== undefined) return NOTHING;

  const parameters = await context.model.parameters(address, operation.trim());
  return completeMembers(given, parameters, ')', (name, typed) =>
    completeParameter(
      context,
      { address, operation: operation.trim(), given },
      [name, parameters.get(name)],
      typed,
    ),
  );
}

async function completeOperation({ model }: Context, address: Address, typed: string): Promise<Completion> {
  const known = await model.operations(address);
  // A resource that is not there yet may have no operations to list.
  const names = known.length === 0 && (await model.parameters(address, 'add')).size > 0 ? ['add'] : known;
  const [only, rival] = names.filter((name) => name.startsWith(typed));
  const opens = only !== undefined && rival === undefined && (await model.parameters(address, only)).size > 0;
  return choose(typed, named(names, opens ? '(' : ''), SPECIAL.nowhere);
}

async function completeParameter(
  context: Context,
  { address, operation, given }: Call,
  [name, description = null]: readonly [string, Value | undefined],
  typed: string,
): Promise<Completion> {
  const { model } = context;
  const among = (names: readonly string[]): Completion => choose(typed, named(names), SPECIAL.inValue);
  if (name === 'child-type') return among(await model.types(address));
  if (name === 'name' && operation === 'read-operation-description')
    return among(await model.operations(address));
  if (name === 'name' && NAMES_AN_ATTRIBUTE.test(operation)) {
    const reads = /^read-|-get$/.test(operation);
    const attributes = [...(await model.attributes(address))];
    return among(
      attributes.filter(([, it]) => reads || field(it, 'access-type') === 'read-write').map(([it]) => it),
    );
  }
  if (name === 'value' && NAMES_AN_ATTRIBUTE.test(operation)) {
    const attribute = attributeIn(given);
    const described = (await model.attributes(address)).get(attribute) ?? null;
    const names = await referredNames(context, address, attribute);
    return operation === 'write-attribute' ? completeValue(typed, described, names) : among(names);
  }
  return completeValue(
    typed,
    description,
    operation === 'add' ? await referredNames(context, address, name) : [],
  );
}

function attributeIn(given: string): string {
  const named = pieces(given, /,/).done.map((piece) => /^\s*name\s*=\s*"?([^"\s]+)/.exec(piece)?.[1]);
  return named.find((name) => name !== undefined) ?? '';
}
