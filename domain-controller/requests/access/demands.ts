// Which rule holds for an operation, and so what it needs.
import { needsOf } from '../../../shared/access/needs.ts';
import { changeAt, type Need } from '../../../shared/access/rights.ts';
import { type Rule, ruleOf, SUPER_USER_ONLY } from '../../../shared/access/rules.ts';
import { GLOBAL_READS, GLOBAL_WRITES, operationNamed } from '../../../shared/engine/catalogue.ts';
import { parseOperation } from '../../../shared/engine/request.ts';
import { Refusal } from '../../../shared/errors.ts';
import { serverOf } from '../../../shared/model/address.ts';
import type { OperationDefinition } from '../../../shared/model/definition.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import { HOLDER } from '../../../shared/standalone/names.ts';
import { conformFields } from '../../../shared/values/conform.ts';
import { field } from '../../../shared/values/value.ts';
import { marksIn, type Survey } from './survey.ts';

const EVERYWHERE = ['add', 'remove', ...Object.keys(GLOBAL_READS), ...Object.keys(GLOBAL_WRITES)];

/** The operation that a standalone server's domain carries, or else this one. */
export function uncarried(operation: Operation): Operation {
  const [holder, carrier] = operation.address;
  const isCarrier = holder?.join('=') === HOLDER[0]?.join('=') && carrier?.[0] === 'operation';
  return isCarrier ? parseOperation(field(operation.parameters, 'request')) : operation;
}

export function demandsOf(operation: Operation, survey: Survey): Need[] {
  const definition = definitionOf(operation, survey);
  const rule = ruleFor(operation, definition, survey) ?? SUPER_USER_ONLY;
  // The relay lets nothing change a running server's configuration, whatever the operation is called.
  const isOnServer = serverOf(operation.address) !== undefined;
  const needs = needsOf(converted(operation, definition), rule).map((need): Need =>
    isOnServer && need.effect === 'configure' ? { ...need, effect: 'operate' } : need,
  );
  if (rule.on !== 'change') return needs;
  // Whoever may start a change may steer their own.
  const effect = survey.isReadOnly(changeAt(operation.address)) ? 'read' : 'operate';
  return needs.map((need) =>
    survey.isOwn(need.address) ? { ...need, effect, isForApplications: true } : need,
  );
}

export function definitionOf({ name, address }: Operation, survey: Survey): OperationDefinition | undefined {
  const declaration = survey.declarationAt(address);
  try {
    return declaration && operationNamed(declaration, name);
  } catch (error) {
    if (error instanceof Refusal) return undefined;
    throw error;
  }
}

function ruleFor(
  { name, address }: Operation,
  definition: OperationDefinition | undefined,
  survey: Survey,
): Rule | undefined {
  const own = ruleOf(name, definition);
  if (changeAt(address) !== undefined && own?.effect === 'operate') return { ...own, on: 'change' };
  if (EVERYWHERE.includes(name)) return own;

  const described = field(field(survey.descriptionAt(address), 'operations'), name);
  const { sensitivities } = marksIn(described);
  if (definition) return own && { ...own, sensitivities: [...(own.sensitivities ?? []), ...sensitivities] };
  const isInServer = serverOf(address) !== undefined;
  if (described !== null) {
    return { effect: field(described, 'read-only') === true ? 'read' : 'configure', sensitivities };
  }
  // Elsewhere nothing can answer it, and the caller should hear what there is instead.
  const mayBeRelayed = survey.mayBeWildFlys(address) || (isInServer && address.length > 2);
  return mayBeRelayed || address[0]?.[0] === 'profile' ? undefined : { effect: 'address' };
}

/** One that does not fit its declaration is judged as it came, since WildFly may still take it. */
function converted(operation: Operation, definition: OperationDefinition | undefined): Operation {
  const { parameters } = operation;
  try {
    return {
      ...operation,
      parameters: { ...parameters, ...conformFields(parameters, definition?.parameters ?? {}) },
    };
  } catch (error) {
    if (error instanceof Refusal) return operation;
    throw error;
  }
}
