import { operationValue } from '../../shared/engine/request.ts';
import { DRY, HOW_TO_ASK, resemblesDryRun } from '../../shared/management/dry-requests.ts';
import { type Operation, OperationError } from '../../shared/model/operation.ts';
import { DRY_RUN, ONLY_WHOLE } from '../../shared/operations/dry-run.ts';
import { conform, conformFields } from '../../shared/values/conform.ts';
import { field, isList, type Value } from '../../shared/values/value.ts';
import { parseSteps, type Step } from '../requests/steps.ts';

export { DRY };

/** What a dry run is asked. */
export interface Question {
  /** Taken as done, in this order. */
  readonly earlier: readonly Value[];
  readonly request: Value;
  /** The hashes of content that is taken as uploaded. */
  readonly unsent: readonly string[];
}

/** Undefined for a request that is meant for real. */
export function questionIn(root: Step): Question | undefined {
  const { name, address, parameters } = root.operation;
  refuseSlips(root);
  refuseInside(root);
  if (name !== DRY || address.length > 0) {
    if (!hasDryHeader(root.operation)) return undefined;
    return { earlier: [], request: operationValue(root.operation), unsent: [] };
  }
  const given = conformFields(parameters, DRY_RUN.parameters ?? {});
  const [requests, hashes] = [itemsOf(given.operations), itemsOf(given['unsent-content'])];
  return {
    earlier: requests.slice(0, -1),
    request: requests.at(-1) ?? null,
    unsent: hashes.flatMap((hash) => (hash instanceof Uint8Array ? Buffer.from(hash).toString('hex') : [])),
  };
}

/** One of a question's requests. */
export function stepsOf(request: Value): Step {
  const root = parseSteps(request);
  refuseInside(root);
  return withoutDryHeader(root);
}

export function withoutDryHeader(root: Step): Step {
  const { [DRY]: header, ...headers } = root.operation.headers;
  return header === undefined ? root : { ...root, operation: { ...root.operation, headers } };
}

/** An unknown header is only warned of, and a composite's other parameters are passed over. */
function refuseSlips({ operation: { headers, parameters }, steps }: Step): void {
  const header = Object.keys(headers).find((name) => name !== DRY && resemblesDryRun(name));
  if (header) throw new OperationError(`There is no header ${header}. ${HOW_TO_ASK}`);
  const parameter = steps && Object.keys(parameters).find(resemblesDryRun);
  if (parameter) throw new OperationError(`composite has no parameter ${parameter}. ${HOW_TO_ASK}`);
  steps?.forEach(refuseSlips);
}

/** Other headers of a step are only warned of. With this one, that would be too late. */
function refuseInside({ steps = [] }: Step): void {
  for (const step of steps) {
    if (step.operation.name === DRY || hasDryHeader(step.operation)) throw new OperationError(ONLY_WHOLE);
    refuseInside(step);
  }
}

function hasDryHeader({ headers }: Operation): boolean {
  return conform(field(headers, DRY), { type: 'BOOLEAN', description: DRY }, DRY) === true;
}

function itemsOf(value: Value | undefined): readonly Value[] {
  return isList(value) ? value : [];
}
