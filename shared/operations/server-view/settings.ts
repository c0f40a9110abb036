import type { ResourceDefinition } from '../../model/definition.ts';
import { runningSpec, runtimeAttribute, viewsOf } from './running.ts';

export const PROPERTY_VIEW: ResourceDefinition = {
  type: 'system-property',
  description: 'A system property that the server was started with.',
  attributes: { value: { type: 'STRING', description: 'The resolved value.' } },
  list: (server) => viewsOf(runningSpec(server)?.properties, (value) => ({ value })),
};

export const PATH_VIEW: ResourceDefinition = {
  type: 'path',
  description: 'A named path of the server.',
  attributes: {
    name: { type: 'STRING', description: 'The name of the path.' },
    path: { type: 'STRING', description: 'The absolute path on this host.' },
  },
  list: (server) => viewsOf(runningSpec(server)?.paths, (path, name) => ({ name, path })),
};

export const INTERFACE_VIEW: ResourceDefinition = {
  type: 'interface',
  description: 'A network interface of the server.',
  attributes: {
    name: { type: 'STRING', description: 'The name of the interface.' },
    'inet-address': { type: 'STRING', description: 'The address that its criteria chose.' },
    'resolved-address': runtimeAttribute('STRING', 'The address that it stands for on this host.'),
  },
  list: (server) =>
    viewsOf(runningSpec(server)?.interfaces, (address, name) => ({
      name,
      'inet-address': address,
      'resolved-address': address,
    })),
};
