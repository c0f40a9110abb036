// WildFly files a failure under the part of the domain that refused, and scripts look for it there.
import { hostOf } from '../../shared/model/address.ts';
import type { Answer } from '../../shared/model/operation.ts';
import type { Value, ValueObject } from '../../shared/values/value.ts';
import { descriptionOf, failedSteps, type Step, type StepFailure } from './steps.ts';

export function failure(description: Value, more: ValueObject = {}): ValueObject {
  return { outcome: 'failed', 'failure-description': description, 'rolled-back': true, ...more };
}

/** The failure of a request that changes no model. */
export function stepFailure(
  root: Step,
  answers: ReadonlyMap<Step, Answer>,
  failed: StepFailure,
): ValueObject {
  return failure(descriptionOf(root, failed), root.steps && { result: failedSteps(root, answers, failed) });
}

/** The failure of a request that would have changed a model, at a step that needed no transaction. */
export function changeFailure(root: Step, failed: StepFailure): ValueObject {
  const host = hostOf(failed.step.operation.address) ?? '*';
  const description = descriptionOf(root, failed);
  return host === '*' ? domainFailure(description) : hostFailure({ [host]: description });
}

export function domainFailure(description: Value): ValueObject {
  return failure({ 'domain-failure-description': description });
}

export function hostFailure(byHost: ValueObject): ValueObject {
  return failure({ 'host-failure-descriptions': byHost }, { result: {} });
}

export function cancellation(description: string): ValueObject {
  return { ...failure(description, { result: {} }), outcome: 'cancelled' };
}
