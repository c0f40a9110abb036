// What the audit log makes of a request and of its response.
import { isDenial } from '../access/denial.ts';
import { MASK, maskedSettings } from '../diff/masking.ts';
import { parseOperation } from '../engine/request.ts';
import { asksForDryRun, DRY } from '../management/dry-requests.ts';
import { formatAddress, serverOf } from '../model/address.ts';
import type { ResourceDefinition } from '../model/definition.ts';
import type { Operation } from '../model/operation.ts';
import { maskedRequest } from '../secrets/masked-operation.ts';
import { toJson } from '../values/json.ts';
import {
  Expression,
  field,
  isList,
  isObject,
  Property,
  type Value,
  type ValueObject,
} from '../values/value.ts';
import { clipped, type Outcome } from './entry.ts';

const READ =
  /^(read-|list-(?!(add|remove|clear)$)|resolve-|validate-|(query|whoami|map-get|browse-content|describe|product-info|path-info)$)/;
const MAX_DEPTH = 32;
const LONGEST_VALUE = 2000;
/** Past so many characters, a request's further steps are recorded without their parameters. */
const PARAMETER_ROOM = 256 * 1024;
const ROOM = 2 * 1024 * 1024;

/** Whether it only reads. `isReadOnly` is what the controller has said of it, if it came so far. */
export function isRead(request: Value, isReadOnly: boolean | undefined, isStandalone: boolean): boolean {
  if (isReadOnly === false) return false;
  if (isDryRun(request)) return true;
  return stepsOf(request).every((step) => {
    if (!step) return false;
    // The controller takes whatever it relays into a WildFly server for a read.
    const isCertain = isReadOnly && !isStandalone && serverOf(step.address) === undefined;
    return isCertain || READ.test(step.name);
  });
}

/** Its steps as plain JSON, with no secret. */
export function operationsOf(request: Value, root: ResourceDefinition): unknown[] {
  const operations: unknown[] = [];
  const masked = maskedRequest(request, root);
  const steps = stepsOf(masked);
  let size = 0;
  for (const [index, step] of steps.entries()) {
    if (size > ROOM) return [...operations, { omitted: steps.length - index }];
    const name = step && {
      operation: clipped(step.name, 200),
      address: clipped(formatAddress(step.address), 1000),
    };
    const headers = { ...headersOf(masked), ...step?.headers };
    const text = toJson({
      parameters: step?.parameters ?? {},
      ...(index === 0 && Object.keys(headers).length > 0 && { headers }),
    });
    const rest = JSON.parse(text, (_, value: unknown) =>
      typeof value === 'string' ? clipped(value, LONGEST_VALUE) : value,
    ) as object;
    const fits = size + JSON.stringify(rest).length <= PARAMETER_ROOM;
    const operation = name ? { ...name, ...(fits ? rest : { parameters: 'omitted' }) } : { malformed: true };
    size += JSON.stringify(operation).length;
    operations.push(operation);
  }
  return operations;
}

export function outcomeOf(response: ValueObject): Outcome {
  const { outcome } = response;
  if (field(field(response, 'response-headers'), 'rollout-id') !== null) return 'continues';
  if (outcome === 'success' || outcome === 'cancelled') return outcome;
  return isDenial(response) ? 'refused' : 'failed';
}

/** A failure may quote what it was given, so whatever is masked in the request is masked here too. */
export function failureText(failure: Value, request: Value, root: ResourceDefinition): string | undefined {
  if (failure === null) return undefined;
  const shown = new Set(textsOf(maskedRequest(request, root)));
  const hidden = new Set(textsOf(request).filter((text) => text.length > 2 && !shown.has(text)));
  let text = typeof failure === 'string' ? failure : toJson(failure);
  for (const secret of [...hidden].sort((a, b) => b.length - a.length)) {
    text = text.replaceAll(JSON.stringify(secret).slice(1, -1), MASK).replaceAll(secret, MASK);
  }
  return maskedSettings(text);
}

/** Only the whole of a request can be one. Elsewhere the word is a mere parameter, which WildFly may pass over. */
function isDryRun(request: Value): boolean {
  if (asksForDryRun(field(request, 'operation-headers'))) return true;
  return field(request, 'operation') === DRY && stepsOf(request)[0]?.address.length === 0;
}

/** What is no operation is undefined. */
function stepsOf(request: Value, depth = 0): (Operation | undefined)[] {
  const steps = field(request, 'steps');
  if (field(request, 'operation') === 'composite' && isList(steps) && depth < MAX_DEPTH) {
    return steps.flatMap((step) => stepsOf(step, depth + 1));
  }
  try {
    return [parseOperation(request)];
  } catch {
    return [undefined];
  }
}

function headersOf(request: Value): ValueObject {
  const headers = field(request, 'operation-headers');
  return isObject(headers) ? headers : {};
}

function textsOf(value: Value): string[] {
  if (typeof value === 'string') return [value];
  if (value instanceof Expression) return [value.text];
  if (value instanceof Property) return textsOf(value.value);
  return isList(value) || isObject(value) ? Object.values(value).flatMap(textsOf) : [];
}
