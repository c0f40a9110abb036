import { DOMAIN } from '../../shared/definitions/domain.ts';
import { kindOf } from '../../shared/engine/engine.ts';
import { parseOperation } from '../../shared/engine/request.ts';
import { formatAddress } from '../../shared/model/address.ts';
import type { OperationKind } from '../../shared/model/definition.ts';
import { type Answer, type Operation, OperationError } from '../../shared/model/operation.ts';
import { field, isList, type Value, type ValueObject } from '../../shared/values/value.ts';
import { wildFlyKindOf } from '../subsystems/kinds.ts';

const MAX_STEPS = 10_000;

/** A request: one operation, or a composite of further requests. */
export interface Step {
  readonly operation: Operation;
  /** Present for a composite. */
  readonly steps?: readonly Step[];
}

/** A step has failed, and with it the whole request. */
export class StepFailure extends OperationError {
  constructor(
    readonly step: Step,
    message: string,
  ) {
    super(message);
  }
}

export function parseSteps(request: Value): Step {
  let count = 0;
  const parse = (value: Value): Step => {
    if (++count > MAX_STEPS + 1) throw new OperationError(`A composite may have at most ${MAX_STEPS} steps.`);
    const operation = parseOperation(value);
    if (operation.name !== 'composite') return { operation };
    if (operation.address.length > 0) {
      throw new OperationError(`composite runs on the root, not on ${formatAddress(operation.address)}.`);
    }
    const steps = field(operation.parameters, 'steps');
    if (!isList(steps))
      throw new OperationError('composite needs the parameter steps, a list of operations.');
    return { operation, steps: steps.map(parse) };
  };
  return parse(request);
}

/** The operations that do the work, in order. */
export function leavesOf(step: Step): Step[] {
  return step.steps ? step.steps.flatMap(leavesOf) : [step];
}

export function kindOfStep({ operation }: Step): OperationKind {
  return wildFlyKindOf(operation) ?? kindOf(DOMAIN, operation);
}

export function isWrite(step: Step): boolean {
  return kindOfStep(step) === 'write';
}

/** The response to a request whose steps have all succeeded. */
export function successOf(step: Step, answers: ReadonlyMap<Step, Answer>): ValueObject {
  if (step.steps)
    return { outcome: 'success', result: numbered(step.steps, (inner) => successOf(inner, answers)) };
  const { result, headers, serverGroups } = answers.get(step) ?? {};
  return {
    outcome: 'success',
    ...(result !== undefined && { result }),
    ...(serverGroups && { 'server-groups': serverGroups }),
    ...(headers && Object.keys(headers).length > 0 && { 'response-headers': headers }),
  };
}

/** The `failure-description` of a request, which for a composite names the step. */
export function descriptionOf(step: Step, failure: StepFailure): Value {
  const index = step.steps?.findIndex((inner) => leavesOf(inner).includes(failure.step)) ?? -1;
  const inner = step.steps?.[index];
  if (!inner) return failure.message;
  return {
    'The composite has failed at:': { [`Operation step-${index + 1}`]: descriptionOf(inner, failure) },
  };
}

/** A failed composite's `result`. A step that was never reached has no outcome. */
export function failedSteps(step: Step, answers: ReadonlyMap<Step, Answer>, failure?: StepFailure): Value {
  if (!step.steps) return answers.get(step)?.result ?? null;
  return numbered(step.steps, (inner): ValueObject => {
    const leaves = leavesOf(inner);
    const isCause = failure && leaves.includes(failure.step);
    if (!isCause && !leaves.some((leaf) => answers.has(leaf))) return { outcome: null };
    const result = failedSteps(inner, answers, failure);
    return {
      outcome: 'failed',
      ...(result !== null && { result }),
      ...(isCause && { 'failure-description': descriptionOf(inner, failure) }),
      'rolled-back': !leaves.some((leaf) => answers.has(leaf) && kindOfStep(leaf) === 'runtime'),
    };
  });
}

export function numbered<T>(steps: readonly T[], respond: (step: T) => Value): ValueObject {
  return Object.fromEntries(steps.map((step, index) => [`step-${index + 1}`, respond(step)]));
}

/** Parameters are left out, since they may be passwords. */
export function namesOf(
  steps: readonly Step[],
  nameOf = ({ address, name }: Operation): string => `${formatAddress(address)}:${name}`,
): string {
  const names = steps.map(({ operation }) => nameOf(operation));
  return names.slice(0, 3).join(', ') + (names.length > 3 ? ` and ${names.length - 3} more` : '');
}

export function isRuntime(step: Step): boolean {
  return kindOfStep(step) === 'runtime';
}
