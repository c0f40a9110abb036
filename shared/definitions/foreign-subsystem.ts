import type { ResourceDefinition } from '../model/definition.ts';
import { word } from './attributes.ts';

/** Any subsystem at `path` that Reeve does not declare. */
export function foreignSubsystem(path: string): ResourceDefinition {
  return {
    type: 'subsystem',
    description:
      'A subsystem that Reeve keeps as XML. It can be removed here, and added or changed only in the file.',
    attributes: {
      xml: word('Its element, with the namespace declarations that it needs.', { hidden: true }),
    },
    xml: { path, foreign: true },
  };
}
