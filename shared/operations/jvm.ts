import { withAttributes } from '../engine/attributes.ts';
import { withWarnings } from '../engine/warnings.ts';
import { formatAddress } from '../model/address.ts';
import type { OperationDefinition, OperationResult, Place } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { conform, type Definitions } from '../values/conform.ts';
import { field, isList, sameValue, type Value } from '../values/value.ts';

const PARAMETERS: Definitions = {
  'jvm-option': {
    type: 'STRING',
    description: 'An option such as -Xss1m.',
    required: true,
    expressions: true,
  },
};

export const JVM_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {
  'add-jvm-option': {
    description: "Adds an option to the end of 'jvm-options'.",
    kind: 'write',
    parameters: PARAMETERS,
    run: (place, parameters) => addOption(place, field(parameters, 'jvm-option')),
  },
  'remove-jvm-option': {
    description: "Removes an option from 'jvm-options'.",
    kind: 'write',
    parameters: PARAMETERS,
    run: (place, parameters) => removeOption(place, field(parameters, 'jvm-option')),
  },
};

function addOption(place: Place, option: Value): OperationResult {
  const options = optionsOf(place);
  if (options.some((other) => sameValue(other, option))) {
    throw new OperationError(`${formatAddress(place.address)} already has that option.`);
  }
  return withOptions(place, [...options, option]);
}

function removeOption(place: Place, option: Value): OperationResult {
  const options = optionsOf(place);
  const kept = options.filter((other) => !sameValue(other, option));
  if (kept.length < options.length) return withOptions(place, kept);
  return withWarnings({}, [`${formatAddress(place.address)} has no such option, so nothing was removed.`]);
}

function optionsOf({ resource }: Place): readonly Value[] {
  const options = field(resource.attributes, 'jvm-options');
  return isList(options) ? options : [];
}

function withOptions(place: Place, options: readonly Value[]): OperationResult {
  const declared = place.definition.attributes['jvm-options'];
  const value = declared ? conform(options, declared, 'jvm-options') : options;
  return { tree: withAttributes(place, { 'jvm-options': value }) };
}
