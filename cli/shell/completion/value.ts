import { DOMAIN } from '../../../shared/definitions/domain.ts';
import type { Address } from '../../../shared/model/address.ts';
import type { ResourceDefinition } from '../../../shared/model/definition.ts';
import { field, isList, TypeValue, type Value, type ValueObject } from '../../../shared/values/value.ts';
import { fieldsOf, plainText } from '../results.ts';
import { choose, type Completion, named, NOTHING, SPECIAL } from './candidates.ts';
import type { Context } from './context.ts';
import { cut, pieces } from './pieces.ts';

/** Completes a value by its description. `names` are those of the resources that it may refer to. */
export async function completeValue(
  typed: string,
  description: Value,
  names: readonly string[] = [],
): Promise<Completion> {
  const type = typeOf(description);
  const members = field(description, 'value-type');
  const opener = { LIST: '[', OBJECT: '{' }[type];
  if (opener === undefined) {
    const allowed = field(description, 'allowed');
    const values = type === 'BOOLEAN' ? ['true', 'false'] : isList(allowed) ? allowed.map(plainText) : names;
    return choose(typed, named(values), SPECIAL.inValue);
  }
  if (typed === '') return { addition: opener, choices: [] };
  const inside = typed.slice(1);
  if (!typed.startsWith(opener) || cut(inside, /[\]}]/)[1] !== undefined) return NOTHING;

  if (type === 'OBJECT') {
    const fields = fieldsOf(members);
    return completeMembers(inside, fields, '}', (name, text) =>
      completeValue(text, fields.get(name) ?? null),
    );
  }
  const { done, last } = pieces(inside, /,/);
  const item: ValueObject =
    members instanceof TypeValue
      ? { type: members }
      : { type: new TypeValue('OBJECT'), 'value-type': members };
  const unused = names.filter((name) => !done.some((piece) => piece.trim() === name));
  return completeValue(last.trimStart(), { ...item, allowed: field(description, 'allowed') }, unused);
}

/** Completes `a=1,b=2`, and offers no name twice, nor the alternative of one that is given. */
export async function completeMembers(
  text: string,
  members: ReadonlyMap<string, Value>,
  closer: string,
  completeMember: (name: string, typed: string) => Promise<Completion>,
): Promise<Completion> {
  const { done, last } = pieces(text, /,/);
  const [typed, value] = cut(last.trimStart(), /=/);
  if (value !== undefined) return completeMember(bareName(typed), value.replace(/^>?\s*/, ''));

  const given = done.map((piece) => bareName(cut(piece, /=/)[0]));
  const excluded = new Set([...given, ...given.flatMap((name) => field(members.get(name), 'alternatives'))]);
  const left = [...members.keys()].filter((name) => !excluded.has(name));
  if (!typed.startsWith('!')) {
    const isFull = left.length === 0 && typed === '' && members.size > 0;
    return isFull ? { addition: closer, choices: [] } : choose(typed, named(left, '='), SPECIAL.inValue);
  }
  const switches = left.filter((name) => typeOf(members.get(name) ?? null) === 'BOOLEAN');
  return choose(typed.slice(1), named(switches), SPECIAL.inValue);
}

/** A description does not say what an attribute refers to. Its declaration does. */
export async function referredNames(
  { model }: Context,
  address: Address,
  attribute: string,
): Promise<string[]> {
  const type = definitionAt(address)?.attributes[attribute]?.references;
  return type === undefined ? [] : model.children([], type);
}

function definitionAt(address: Address): ResourceDefinition | undefined {
  return address.reduce<ResourceDefinition | undefined>((parent, [type, name]) => {
    const ofType = parent?.children?.filter((child) => child.type === type) ?? [];
    return ofType.find((child) => child.name === name) ?? ofType.find((child) => child.name === undefined);
  }, DOMAIN);
}

function typeOf(description: Value): string {
  return plainText(field(description, 'type'));
}

function bareName(typed: string): string {
  return typed.replace(/[\s"!]/g, '');
}
