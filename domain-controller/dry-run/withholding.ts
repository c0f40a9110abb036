// Operations that act at once. A dry run checks what it can of them, and never runs them.
import type { ActiveScope } from '../../shared/activities.ts';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { operationNamed } from '../../shared/engine/catalogue.ts';
import { runOperation } from '../../shared/engine/engine.ts';
import { declarationAt, hasWildcard } from '../../shared/engine/places.ts';
import type { OperationDefinition } from '../../shared/model/definition.ts';
import { type Operation, OperationError } from '../../shared/model/operation.ts';
import type { Resource } from '../../shared/model/resource.ts';
import { mayAct } from '../../shared/operations/server-relay/reach.ts';
import { conformFields } from '../../shared/values/conform.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import { kindOfStep, type Step } from '../requests/steps.ts';
import { answer } from '../subsystems/answer.ts';

/** What Reeve does not declare counts as a read, but a WildFly server may act on it. */
export function actsAtOnce(step: Step): boolean {
  const kind = kindOfStep(step);
  return kind === 'runtime' || (kind === 'read' && mayAct(step.operation) && !declared(step.operation));
}

/** Rejects where its resource is missing, has no such operation, or would refuse the parameters. */
export async function checkWithheld(tree: Resource, operation: Operation, scope: ActiveScope): Promise<void> {
  const { name, address } = operation;
  const definition = declared(operation);
  const read = (what: string, parameters: ValueObject): Promise<unknown> =>
    answer(tree, { name: what, address, parameters, headers: {} }, scope);
  if (!definition) return void (await read('read-operation-description', { name }));

  const isAsked = !definition.addressOnly && !definition.gathers;
  // The engine has the words for this refusal. With no hosts and no controls in its scope, it could do nothing else.
  const { caller, machine, controller, content } = scope;
  if (isAsked && hasWildcard(address))
    await runOperation(DOMAIN, tree, operation, { caller, machine, controller, content });
  if (isAsked) await read('read-resource', { 'attributes-only': true });
  conformFields(operation.parameters, definition.parameters ?? {});
}

function declared({ name, address }: Operation): OperationDefinition | undefined {
  try {
    return operationNamed(declarationAt(DOMAIN, address), name);
  } catch (error) {
    if (error instanceof OperationError) return undefined;
    throw error;
  }
}
