import type { AttributeDefinition, ResourceDefinition } from '../../model/definition.ts';
import type { ServerSpec } from '../../spec/server-spec.ts';
import { property } from '../host-view/environment.ts';
import { gauge } from '../host-view/gauge.ts';
import { resource } from '../../model/resource.ts';
import { runningSpec, serverPlace } from './running.ts';

const NAME = 'server-environment';

export const SERVER_ENVIRONMENT: ResourceDefinition = {
  type: 'core-service',
  name: NAME,
  description: "The running server's folders and names.",
  attributes: {
    'base-dir': fromSpec('Its own folder.', ({ folders }) => folders.base),
    'config-dir': fromSpec('Its configuration folder.', ({ paths }) => paths['jboss.server.config.dir']),
    'data-dir': fromSpec('Its data folder.', ({ folders }) => folders.data),
    'log-dir': fromSpec('Its log folder.', ({ folders }) => folders.log),
    'temp-dir': fromSpec('Its folder for temporary files.', ({ folders }) => folders.tmp),
    'content-dir': property('jboss.domain.content.dir'),
    'home-dir': property('jboss.home.dir'),
    'host-name': property('jboss.host.name'),
    'qualified-host-name': property('jboss.qualified.host.name'),
    'server-name': fromSpec('Its name.', ({ name }) => name),
    'node-name': fromSpec(
      'Its jboss.node.name.',
      ({ properties, host, name }) => properties['jboss.node.name'] ?? `${host}:${name}`,
    ),
    'launch-type': gauge('STRING', 'Always DOMAIN.', () => 'DOMAIN'),
    'initial-running-mode': gauge('STRING', 'Always NORMAL.', () => 'NORMAL'),
  },
  list: (server) => new Map(runningSpec(server) ? [[NAME, resource()]] : []),
};

function fromSpec(description: string, read: (spec: ServerSpec) => string | undefined): AttributeDefinition {
  return gauge('STRING', description, (place) => {
    const spec = runningSpec(serverPlace(place));
    return spec && read(spec);
  });
}
