import { Refusal } from '../errors.ts';
import { serverOf } from '../model/address.ts';
import type { Place, ValueDefinition } from '../model/definition.ts';
import { propertiesOn } from '../spec/machine.ts';
import { conform } from '../values/conform.ts';
import { resolveExpression } from '../values/expressions.ts';
import { Expression, isList, isObject, type Value } from '../values/value.ts';

/** A value under `/host=` with its expressions as its server, or else its host, resolves them, where it can. */
export function resolvedValue(place: Place, value: Value, definition: ValueDefinition | undefined): Value {
  if (value instanceof Expression) return resolved(place, value, definition);
  if (isList(value)) return value.map((item) => resolvedValue(place, item, definition?.items));
  if (!isObject(value)) return value;
  return Object.fromEntries(
    Object.entries(value).map(([key, item]) => [
      key,
      resolvedValue(place, item, definition?.items ?? definition?.fields?.[key]),
    ]),
  );
}

function resolved(place: Place, expression: Expression, definition: ValueDefinition | undefined): Value {
  const { machine } = place.scope;
  const server = serverOf(place.address);
  const spec = server === undefined ? undefined : place.scope.servers?.status(server).spec;
  const properties = propertiesOn(machine, spec?.properties);
  const environment = { ...machine.environment, ...spec?.jvm.environment };
  try {
    const text = resolveExpression(expression.text, properties, environment);
    return definition ? conform(text, { ...definition, expressions: false }, expression.text) : text;
  } catch (error) {
    if (error instanceof Refusal) return expression;
    throw error;
  }
}
