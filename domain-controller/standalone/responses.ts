// A domain's response, in the shape that a standalone server gives it.
import { addressValue, parseAddress } from '../../shared/engine/request.ts';
import { OWN, reword, SERVER_NAME } from '../../shared/standalone/names.ts';
import { field, isList, isObject, type Value, type ValueObject } from '../../shared/values/value.ts';
import type { Step } from '../requests/steps.ts';
import { outerAddress } from './routes.ts';

export function outerResponse(response: ValueObject, request: Step): ValueObject {
  const server = [OWN, 'host', OWN, SERVER_NAME, 'response'].reduce(field, field(response, 'server-groups'));
  const outcome = field(response, 'outcome');
  const isChange = Object.hasOwn(response, 'server-groups') || outcome !== 'success';
  const result = resultOf(field(response, 'result'), request);
  const hasResult = isChange ? !isEmpty(result) : Object.hasOwn(response, 'result');
  const failure = outcome === 'failed' ? field(server, 'failure-description') : null;
  const description = failure ?? unwrapped(field(response, 'failure-description'));
  const headers = headersOf(field(response, 'response-headers'), field(server, 'response-headers'));
  return {
    outcome,
    ...(hasResult && { result }),
    ...(description !== null && { 'failure-description': reworded(description) }),
    ...(Object.hasOwn(response, 'rolled-back') && { 'rolled-back': field(response, 'rolled-back') }),
    ...(!isEmpty(headers) && { 'response-headers': headers }),
  };
}

export function hasSucceeded(response: ValueObject): boolean {
  return response.outcome === 'success';
}

function resultOf(result: Value, { steps }: Step): Value {
  if (isList(result)) return result.map(withOuterAddress);
  if (!steps || !isObject(result)) return result;
  return Object.fromEntries(
    Object.entries(result).map(([key, response]) => {
      const step = steps[Number(key.slice('step-'.length)) - 1];
      return [key, step && isObject(response) ? outerResponse(response, step) : response];
    }),
  );
}

/** An entry in the result of a wildcard read. */
function withOuterAddress(entry: Value): Value {
  const address = field(entry, 'address');
  if (!isObject(entry) || !isList(address) || !Object.hasOwn(entry, 'outcome')) return entry;
  const { 'response-headers': headers, ...rest } = entry;
  return {
    ...rest,
    address: addressValue(outerAddress(parseAddress(address))),
    ...(headers !== undefined && { 'response-headers': headersOf(headers, null) }),
  };
}

/** A reload restarts the server, so that is all that a change ever asks for. */
function headersOf(own: Value, server: Value): ValueObject {
  const all = { ...(isObject(server) && server), ...(isObject(own) && own) };
  return Object.fromEntries(
    Object.entries(all).map(([name, value]) => [
      name.replace('requires-restart', 'requires-reload'),
      value === 'restart-required' ? 'reload-required' : reworded(value),
    ]),
  );
}

function unwrapped(description: Value): Value {
  return (
    field(description, 'domain-failure-description') ??
    field(field(description, 'host-failure-descriptions'), OWN) ??
    description
  );
}

function reworded(value: Value): Value {
  if (typeof value === 'string') return reword(value);
  if (isList(value)) return value.map(reworded);
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, reworded(item)]));
}

function isEmpty(value: Value): boolean {
  return value === null || (isObject(value) && Object.keys(value).length === 0);
}
