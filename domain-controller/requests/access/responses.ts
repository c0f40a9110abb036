import { field, isObject, type Value, type ValueObject } from '../../../shared/values/value.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import type { Step } from '../steps.ts';
import { uncarried } from './demands.ts';

/** A response with that of each step changed. One that has failed may still hold its steps' results. */
export async function mapSteps(
  { operation, steps }: Step,
  response: ValueObject,
  change: (operation: Operation, response: ValueObject) => ValueObject | Promise<ValueObject>,
): Promise<ValueObject> {
  const result = field(response, 'result');
  if (result === null) return response;
  if (!steps) return change(uncarried(operation), response);
  const changed: [string, Value][] = [];
  for (const [key, inner] of Object.entries(isObject(result) ? result : {})) {
    const step = steps[Number(key.slice('step-'.length)) - 1];
    changed.push([key, step && isObject(inner) ? await mapSteps(step, inner, change) : null]);
  }
  return { ...response, result: Object.fromEntries(changed) };
}
