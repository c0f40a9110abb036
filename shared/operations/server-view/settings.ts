import type { Place, ResourceDefinition } from '../../model/definition.ts';
import { spellingsOf, STAGE } from '../../stages/choice.ts';
import { asWritten, declaredSetting } from './declared.ts';
import { runningSpec, runtimeAttribute, viewsOf } from './running.ts';

const STANDARD_PROPERTY = /^jboss\.(?:(?:host|node|server)\.name|server\.\w+\.dir)$/;

export const PROPERTY_VIEW: ResourceDefinition = {
  type: 'system-property',
  description: 'A system property that the server has from the model.',
  attributes: { value: { type: 'STRING', description: 'Its value.', expressions: true } },
  list: (server) =>
    viewsOf(modelProperties(server), (value, name) => ({
      value: asWritten(server, declaredSetting(server, 'system-property', name), 'value', value),
    })),
};

export const PATH_VIEW: ResourceDefinition = {
  type: 'path',
  description: 'A named path of the server.',
  attributes: {
    name: { type: 'STRING', description: 'The name of the path.' },
    path: { type: 'STRING', description: 'The absolute path on this host.' },
    'relative-to': { type: 'STRING', description: 'Always undefined, since the path is absolute.' },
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

/** Those that every server gets, and the host's own `-D` properties and stage files', are no resources. */
function modelProperties(server: Place): Record<string, string> {
  const { staged = [], defaults = [], names = [] } = runningSpec(server)?.stage ?? {};
  const labels = names.length > 0 ? spellingsOf(STAGE) : [];
  const inherited = new Set([...server.scope.machine.given, ...staged, ...defaults, ...labels]);
  return Object.fromEntries(
    Object.entries(runningSpec(server)?.properties ?? {}).filter(
      ([name]) =>
        !(STANDARD_PROPERTY.test(name) || inherited.has(name)) ||
        declaredSetting(server, 'system-property', name),
    ),
  );
}
