import type { AttributeDefinition, ResourceDefinition } from '../../model/definition.ts';
import { resource } from '../../model/resource.ts';
import { gauge } from './gauge.ts';

const NAME = 'host-environment';

export const HOST_ENVIRONMENT: ResourceDefinition = {
  type: 'core-service',
  name: NAME,
  description: "The controller's folders and names.",
  attributes: {
    'home-dir': property('jboss.home.dir'),
    'domain-base-dir': property('jboss.domain.base.dir'),
    'domain-config-dir': property('jboss.domain.config.dir'),
    'domain-content-dir': property('jboss.domain.content.dir'),
    'domain-data-dir': property('jboss.domain.data.dir'),
    'domain-log-dir': property('jboss.domain.log.dir'),
    'domain-servers-dir': property('jboss.domain.servers.dir'),
    'domain-temp-dir': property('jboss.domain.temp.dir'),
    'host-name': property('jboss.host.name'),
    'qualified-host-name': property('jboss.qualified.host.name'),
    'initial-running-mode': gauge('STRING', 'NORMAL or ADMIN_ONLY.', ({ scope }) =>
      scope.controller.adminOnly ? 'ADMIN_ONLY' : 'NORMAL',
    ),
  },
  list: () => new Map([[NAME, resource()]]),
};

export function property(name: string): AttributeDefinition {
  return gauge('STRING', `The host's ${name}.`, ({ scope }) => scope.machine.properties.get(name));
}
