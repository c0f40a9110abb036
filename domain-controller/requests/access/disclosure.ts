// The reads by which callers ask for their own rights. Whoever has answered them knew nothing of roles.
import { wordOf } from '../../../shared/access/policy.ts';
import type { Need, Rights } from '../../../shared/access/rights.ts';
import { parseAddress } from '../../../shared/engine/request.ts';
import type { Address } from '../../../shared/model/address.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import type { Caller } from '../../../shared/model/scope.ts';
import { field, isList, isObject, type Value, type ValueObject } from '../../../shared/values/value.ts';
import { leavesOf, type Step } from '../steps.ts';
import { demandsOf } from './demands.ts';
import { mapSteps } from './responses.ts';
import type { Survey } from './survey.ts';

interface Asker {
  readonly caller: Caller;
  readonly rights: Rights;
  readonly survey: Survey;
}

export async function withRights(root: Step, response: ValueObject, asker: Asker): Promise<ValueObject> {
  const asks = ({ operation }: Step): boolean =>
    operation.name === 'whoami' || field(field(operation.parameters, 'request'), 'operation') === 'whoami';
  if (asker.rights.isUnlimited && !leavesOf(root).some(asks)) return response;
  return mapSteps(root, response, (operation, own) => ({
    ...own,
    result: disclosed(operation, field(own, 'result'), asker),
  }));
}

function disclosed(operation: Operation, result: Value, asker: Asker): Value {
  const { name, address, parameters } = operation;
  const { caller, rights } = asker;
  if (name === 'whoami' && isObject(result) && 'mapped-roles' in result) {
    const groups = caller.groups?.length ? caller.groups : null;
    return { ...result, attributes: { groups }, 'mapped-roles': rights.roles.map((role) => role.name) };
  }
  if (rights.isUnlimited) return result;
  if (name === 'read-resource-description') return described(address, result, asker);
  const isAsked = [true, 'true'].some((yes) => yes === field(parameters, 'access-control'));
  if (name === 'read-operation-names' && isAsked && isList(result))
    return result.filter((each) => mayRun(address, wordOf(each), asker));
  if (name === 'read-operation-description' && isAsked && isObject(result))
    return {
      ...result,
      'access-control': { execute: mayRun(address, wordOf(field(parameters, 'name')), asker) },
    };
  return result;
}

function described(address: Address, description: Value, asker: Asker): Value {
  if (isList(description)) {
    return description.map((entry) =>
      isObject(entry)
        ? {
            ...entry,
            result: described(parseAddress(field(entry, 'address')), field(entry, 'result'), asker),
          }
        : entry,
    );
  }
  const standard = field(field(description, 'access-control'), 'default');
  if (!isObject(description) || !isObject(standard)) return description;
  const allows = (need: Need): boolean => asker.rights.allow(need, asker.survey);
  const rightsTo = (attribute?: string): ValueObject => ({
    read: allows({ effect: 'read', address, attribute }),
    write: allows({ effect: 'configure', address, attribute }),
  });
  const rights = {
    ...rightsTo(),
    attributes: mapped(field(standard, 'attributes'), rightsTo),
    ...('operations' in standard && {
      operations: mapped(field(standard, 'operations'), (name) => ({
        execute: mayRun(address, name, asker),
      })),
    }),
  };
  const children = mapped(field(description, 'children'), (type, ofType) => ({
    ...(isObject(ofType) && ofType),
    'model-description': mapped(field(ofType, 'model-description'), (name, child) =>
      described([...address, [type, name]], child, asker),
    ),
  }));
  return { ...description, children, 'access-control': { default: rights, exceptions: {} } };
}

function mayRun(address: Address, name: string, { rights, survey }: Asker): boolean {
  const needs = demandsOf({ name, address, parameters: {}, headers: {} }, survey);
  return needs.every((need) => rights.allow(need, survey));
}

function mapped(object: Value, change: (key: string, value: Value) => Value): Value {
  if (!isObject(object)) return object;
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, change(key, value)]));
}
