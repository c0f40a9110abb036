import { collectorFault, FORWARD_PROPERTY } from '../forwarding/collector.ts';
import type { ResourceDefinition } from '../model/definition.ts';
import { text, truth } from './attributes.ts';

export const SYSTEM_PROPERTY: ResourceDefinition = {
  type: 'system-property',
  description:
    "A property for servers and for expressions. A server's wins over its host's, that over its group's, " +
    "and that over the domain's.",
  attributes: {
    value: text('The value.', { min: 0, restart: 'server' }),
    'boot-time': truth('Whether WildFly passes it on the command line.', {
      default: true,
      noEffect: 'A process gets every property when it starts.',
      worksOnWildFly: true,
    }),
  },
  check: ({ attributes: { value } }, address) =>
    address.at(-1)?.[1] === FORWARD_PROPERTY && typeof value === 'string' ? collectorFault(value) : undefined,
  xml: { path: 'system-properties/property' },
};
