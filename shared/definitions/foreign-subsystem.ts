import type { ResourceDefinition } from '../model/definition.ts';
import { word } from './attributes.ts';

/** Any subsystem at `path` that Reeve does not declare. */
export function foreignSubsystem(path: string): ResourceDefinition {
  return {
    type: 'subsystem',
    description:
      'A subsystem that Reeve keeps as XML. Unless WildFly answers for its profile, it can only be removed here.',
    attributes: {
      xml: word('Its element, with the namespace declarations that it needs.', { hidden: true }),
    },
    xml: { path, foreign: true },
  };
}
