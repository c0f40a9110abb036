import type { AttributeDefinition, ResourceDefinition } from '../model/definition.ts';
import { valueList } from '../xml/codecs.ts';
import { integer, spacedList, word } from './attributes.ts';

const WHOLE_DOMAIN = 'Every slave gets the whole domain.';

export const HOST_EXCLUDE: ResourceDefinition = {
  type: 'host-exclude',
  description: `What WildFly hides from slaves of an older release. ${WHOLE_DOMAIN}`,
  attributes: {
    'host-release': word('The release of those slaves, such as WildFly23.0.', {
      required: true,
      alternatives: ['management-major-version'],
      noEffect: WHOLE_DOMAIN,
      xml: 'host-release/@id',
    }),
    'management-major-version': {
      ...versionPart('major'),
      required: true,
      alternatives: ['host-release'],
      noEffect: WHOLE_DOMAIN,
    },
    'management-minor-version': versionPart('minor'),
    'management-micro-version': versionPart('micro'),
    'active-server-groups': spacedList('active-server-groups', 'The only groups that they are told of.'),
    'active-socket-binding-groups': spacedList(
      'active-socket-binding-groups',
      'Further socket binding groups that they are told of.',
    ),
    'excluded-extensions': {
      type: 'LIST',
      description: 'The extensions that they are not told of.',
      items: word('The name of a module.'),
      xml: valueList('excluded-extensions/extension', 'module'),
    },
  },
  xml: {
    path: 'host-excludes/host-exclude',
    order: ['host-release', 'host-api-version', 'excluded-extensions'],
  },
};

function versionPart(part: string): AttributeDefinition {
  return integer(`The ${part} management version of those slaves.`, {
    expressions: false,
    xml: `host-api-version/@${part}-version`,
  });
}
