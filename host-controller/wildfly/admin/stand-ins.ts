import { join } from 'node:path';
import type { Surroundings } from '../../../shared/model/admin-servers.ts';
import type { ServerFolders } from '../../../shared/spec/server-spec.ts';
import { ENDPOINT, ENDPOINT_ADDRESS } from '../endpoint.ts';
import { literal, type ModelResource } from '../resources.ts';

/** WildFly keeps these names to itself. */
const OWN_PATH =
  /^(jboss\.(home|controller\.temp|domain\.servers|server\.\w+)\.dir|user\.(home|dir)|java\.home)$/;
const DOMAIN_PATHS = ['base', 'config', 'data', 'log', 'temp'].map((name) => `jboss.domain.${name}.dir`);
const DISCARD_PORT = 9;

/**
 * Resources with the right names that lead nowhere. Elytron and logging run even in an admin-only
 * server, and must not touch real files for a change that may yet be dropped. Parents come first.
 */
export function standIns(surroundings: Surroundings, { base }: ServerFolders): ModelResource[] {
  const { extensions, paths, interfaces, bindings, outboundBindings } = surroundings;
  const group = ['socket-binding-group', ENDPOINT] as const;
  const ownPaths = [...new Set([...DOMAIN_PATHS, ...paths])].filter((name) => !OWN_PATH.test(name));
  return [
    ...extensions.map((name): ModelResource => ({ address: [['extension', name]], attributes: {} })),
    ...ownPaths.map((name): ModelResource => ({
      address: [['path', name]],
      attributes: { path: literal(join(base, 'paths')) },
    })),
    ...interfaces.map((name): ModelResource => ({
      address: [['interface', name]],
      attributes: { 'inet-address': '127.0.0.1' },
    })),
    { address: [group], attributes: { 'default-interface': ENDPOINT } },
    ...bindings.map((name): ModelResource => ({
      address: [group, ['socket-binding', name]],
      attributes: { port: 0 },
    })),
    ...outboundBindings.map((name): ModelResource => ({
      address: [group, ['remote-destination-outbound-socket-binding', name]],
      attributes: { host: ENDPOINT_ADDRESS, port: DISCARD_PORT },
    })),
  ];
}
