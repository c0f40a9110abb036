import { withAttributes } from '../../../engine/attributes.ts';
import { withWarnings } from '../../../engine/warnings.ts';
import { formatAddress } from '../../../model/address.ts';
import type { AttributeDefinition, OperationDefinition } from '../../../model/definition.ts';
import { OperationError } from '../../../model/operation.ts';
import { field, isList, isObject } from '../../../values/value.ts';
import { itemsOf } from '../../../xml/codecs.ts';
import { word } from '../../attributes.ts';
import type { Attributes } from '../attributes.ts';
import { type Operations } from '../operations.ts';
import { LEVEL } from './attributes.ts';

const HANDLER = { name: word('The name of the handler.', { required: true }) };

export const CHANGE_LEVEL = { ...updateProperties({ level: LEVEL }), description: "Sets 'level'." };

/** `add-handler` and `remove-handler` for the list `attribute`, each under its older name too. */
export function handlerOperations(attribute: string, assign: string, unassign: string): Operations {
  const [add, remove] = [addHandler(attribute), removeHandler(attribute)];
  return { 'add-handler': add, [assign]: add, 'remove-handler': remove, [unassign]: remove };
}

export function updateProperties(attributes: Attributes): OperationDefinition {
  const optional = Object.entries(attributes)
    .filter(([, { read }]) => !read)
    .map(([name, attribute]) => [name, { ...attribute, required: false, default: undefined }] as const);
  return {
    description: 'Sets the attributes that are given.',
    kind: 'write',
    parameters: Object.fromEntries(optional),
    run: (place, given) => ({
      tree: withAttributes(
        place,
        Object.fromEntries(Object.entries(given).filter(([, value]) => value !== null)),
      ),
    }),
  };
}

export function changeFile(file: AttributeDefinition): OperationDefinition {
  return {
    description: "Sets the parts of 'file' that are given.",
    kind: 'write',
    parameters: { file },
    run(place, given) {
      const parts = [place.resource.attributes, given].map((each) => field(each, 'file')).filter(isObject);
      return { tree: withAttributes(place, { file: Object.fromEntries(parts.flatMap(Object.entries)) }) };
    },
  };
}

function addHandler(attribute: string): OperationDefinition {
  return {
    description: `Adds a handler to '${attribute}'.`,
    kind: 'write',
    parameters: HANDLER,
    run(place, given) {
      const [names, name] = [itemsOf(field(place.resource.attributes, attribute)), field(given, 'name')];
      if (names.includes(name))
        throw new OperationError(`${formatAddress(place.address)} already has that handler.`);
      return { tree: withAttributes(place, { [attribute]: [...names, name] }) };
    },
  };
}

function removeHandler(attribute: string): OperationDefinition {
  return {
    description: `Removes a handler from '${attribute}'.`,
    kind: 'write',
    parameters: HANDLER,
    run(place, given) {
      const names = itemsOf(field(place.resource.attributes, attribute));
      if (!isList(field(place.resource.attributes, attribute)))
        throw new OperationError(`${formatAddress(place.address)} has no handlers.`);
      const kept = names.filter((name) => name !== field(given, 'name'));
      if (kept.length < names.length) return { tree: withAttributes(place, { [attribute]: kept }) };
      return withWarnings({}, [
        `${formatAddress(place.address)} has no such handler, so nothing was removed.`,
      ]);
    },
  };
}
