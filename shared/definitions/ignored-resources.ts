import type { ResourceDefinition } from '../model/definition.ts';
import { childrenOf, type Resource, resourceAt } from '../model/resource.ts';
import { field } from '../values/value.ts';
import { itemsOf, orNull, place, valueList } from '../xml/codecs.ts';
import type { XmlCodec } from '../xml/mapping.ts';
import { spacedNames, truth, word } from './attributes.ts';

const WHOLE_DOMAIN = 'Every slave gets the whole domain.';

const INSTANCES = valueList('instance', 'name');

const NAMES_XML: XmlCodec = {
  covers: ['@names', ...INSTANCES.covers],
  read: (element) => [...spacedNames(element, 'names'), ...itemsOf(INSTANCES.read(element))],
  write: (element, value, layout) =>
    INSTANCES.write(place('@names').write(element, null, layout), value, layout),
  saved: orNull,
};

const IGNORED_TYPE: ResourceDefinition = {
  type: 'ignored-resource-type',
  description: `Resources of the domain that a WildFly slave does without. ${WHOLE_DOMAIN}`,
  attributes: {
    names: {
      type: 'LIST',
      description: 'Their names.',
      items: word('One name.'),
      noEffect: WHOLE_DOMAIN,
      xml: NAMES_XML,
    },
    wildcard: truth('Whether all of the type are meant.', {
      expressions: false,
      default: false,
      noEffect: WHOLE_DOMAIN,
    }),
  },
  xml: { path: 'domain-controller/remote/ignored-resources', key: 'type' },
};

export const IGNORED_RESOURCES: ResourceDefinition = {
  type: 'core-service',
  name: 'ignored-resources',
  description: 'The parts of the domain that a WildFly slave does without.',
  fixed: true,
  attributes: {},
  children: [IGNORED_TYPE],
  xml: { path: '', order: ['ignored-resources', 'discovery-options'] },
};

/** Only `<remote>` has room for them. */
export function ignoringMasterFault(host: Resource): string | undefined {
  const ignored = childrenOf(resourceAt(host, [['core-service', 'ignored-resources']]), IGNORED_TYPE.type);
  const isMaster = field(field(host.attributes, 'domain-controller'), 'local') !== null;
  return isMaster && ignored.size > 0 ? 'A master cannot have an ignored-resource-type.' : undefined;
}
