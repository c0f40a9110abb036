import { OperationError } from '../../shared/model/operation.ts';
import { type Resource, resourceAt } from '../../shared/model/resource.ts';
import { parsePlan, type RolloutPlan } from '../../shared/rollout/plan.ts';
import { conform } from '../../shared/values/conform.ts';
import { field, isObject, type Value, type ValueObject } from '../../shared/values/value.ts';
import { storedPlan } from '../rollout/choice.ts';
import type { Step } from './steps.ts';

/** What a request's `operation-headers` ask for. */
export interface Headers {
  readonly plan?: RolloutPlan;
  readonly mayRestart: boolean;
  /** The caller is answered once the rollout has begun. */
  readonly detach: boolean;
  /** In milliseconds, for each thing that the request waits for. */
  readonly deadline?: number;
  readonly warnings: readonly string[];
}

const HONOURED = ['rollout-plan', 'allow-resource-service-restart', 'blocking-timeout', 'detach', 'roles'];
/** Clients add these of their own accord. They describe the client and ask for nothing. */
const DESCRIPTIVE = ['caller-type', 'access-mechanism'];

export function readHeaders(request: Step, domain: Resource): Headers {
  const { headers } = request.operation;
  const plan = choosePlan(field(headers, 'rollout-plan'), domain);
  const seconds = header(headers, 'blocking-timeout', 'INT');
  const unknownGroups = (plan?.steps.flat() ?? [])
    .map(({ name }) => name)
    .filter((name) => !resourceAt(domain, [['server-group', name]]));
  const unknown = Object.keys(headers).filter(
    (name) => ![...HONOURED, ...DESCRIPTIVE, 'rollback-on-runtime-failure'].includes(name),
  );

  const warnings = [
    ...unknownGroups.map((name) => `The rollout plan names ${name}, which is not a server group.`),
    ...unknown.map((name) => `The header ${name} has no effect.`),
  ];
  if (header(headers, 'rollback-on-runtime-failure', 'BOOLEAN') === false) {
    warnings.push(
      'rollback-on-runtime-failure=false has no effect in a domain. Allow failures in a rollout plan.',
    );
  }
  if (hasInnerHeaders(request)) {
    warnings.push(
      "The headers of a composite's steps have no effect. Put them on the composite or on run-batch.",
    );
  }
  return {
    plan,
    warnings,
    mayRestart: header(headers, 'allow-resource-service-restart', 'BOOLEAN') === true,
    detach: header(headers, 'detach', 'BOOLEAN') === true,
    deadline: typeof seconds === 'number' ? seconds * 1000 : undefined,
  };
}

function header(headers: ValueObject, name: string, type: 'BOOLEAN' | 'INT'): Value {
  const value = field(headers, name);
  return value === null
    ? null
    : conform(value, { type, description: name, ...(type === 'INT' && { min: 1 }) }, name);
}

function choosePlan(value: Value, domain: Resource): RolloutPlan | undefined {
  if (value === null) return undefined;
  const id = field(value, 'id');
  if (id === null) return parsePlan(value);
  if (typeof id !== 'string' || !isObject(value) || Object.keys(value).length > 1) {
    throw new OperationError(
      'A rollout plan is either written out, or is the id of a stored one and nothing else.',
    );
  }
  return storedPlan(domain, id);
}

function hasInnerHeaders({ steps = [] }: Step): boolean {
  const asks = (name: string): boolean => !DESCRIPTIVE.includes(name);
  return steps.some((step) => Object.keys(step.operation.headers).some(asks) || hasInnerHeaders(step));
}
