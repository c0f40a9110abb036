import type { ValueDefinition } from '../model/definition.ts';
import type { Definitions } from '../values/conform.ts';

/** The parameters that several reads share. */
export const INCLUDE_RUNTIME: Definitions = {
  'include-runtime': flag('Whether runtime attributes and resources are read.'),
};

export const INCLUDE_DEFAULTS: Definitions = {
  'include-defaults': flag('Whether an undefined attribute shows its default.', true),
};

export const INCLUDE_ALIASES: Definitions = {
  'include-aliases': {
    ...flag('Whether other names of resources and attributes are included.'),
    noEffect: 'Every name is included.',
  },
};

export const INCLUDE_UNDEFINED_METRICS: Definitions = {
  'include-undefined-metric-values': {
    ...flag('Whether a metric that has no value is undefined, not a stand-in.'),
    noEffect: 'Such a metric is always undefined.',
  },
};

export const RESOLVE_EXPRESSIONS: Definitions = {
  'resolve-expressions': flag('Whether expressions are resolved. Only under /host=H/server=S.'),
};

export const NAMES: ValueDefinition = {
  type: 'LIST',
  description: 'The names, sorted.',
  items: { type: 'STRING', description: 'A name.' },
};

export function flag(description: string, fallback = false): ValueDefinition {
  return { type: 'BOOLEAN', description, default: fallback };
}
