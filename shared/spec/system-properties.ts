import { FORWARD_PROPERTY } from '../forwarding/collector.ts';
import { isWildFlySecret } from '../secrets/sealed.ts';
import { Expression } from '../values/value.ts';
import { defineFolders } from './folders.ts';
import type { LayeredProperties } from './layered-properties.ts';
import type { Resolved } from './resolved.ts';

/** The host's `-D` properties that this one lists, with commas between them, do not reach its servers. */
const EXCLUDED = 'jboss.host.server-excluded-properties';

/** Among a server's properties, a change to one of these would have every server restarted. */
const CONTROLLERS_OWN = /^reeve\.((consul|metrics|monitoring)\.|secret-keys$)/;

/** Lays a server's standard properties, then each level's, over the host's `-D`. Gives the levels, weakest first. */
export function defineProperties(
  properties: LayeredProperties,
  { domain, group, host, server }: { domain: Resolved; group?: Resolved; host: Resolved; server: Resolved },
): Resolved[] {
  properties.define('jboss.server.name', () => server.name);
  properties.define(
    'jboss.node.name',
    () => properties.get('jboss.node.name') ?? `${host.name}:${server.name}`,
  );
  const levels = [domain, group ?? [], host, server].flat();
  for (const level of levels) {
    for (const property of level.children('system-property')) {
      properties.define(property.name, () => valueOf(property));
    }
  }
  defineFolders(properties, host, server);
  return levels;
}

/** One with a secret of WildFly's is left to WildFly whole. */
function valueOf(property: Resolved): string {
  const raw = property.raw('value');
  return raw instanceof Expression && isWildFlySecret(raw.text) ? raw.text : (property.text('value') ?? '');
}

/**
 * What a server is given, by name. Of the machine's own properties only its name is among them: one
 * such as `user.dir` would change every spec when a controller is restarted from another folder.
 */
export function systemPropertiesOf(
  properties: LayeredProperties,
  withheld: ReadonlySet<string>,
): Record<string, string> {
  const { machine } = properties;
  const excluded = (machine.properties.get(EXCLUDED) ?? '').split(',').map((name) => name.trim());
  const inherited = [...machine.given, ...properties.underlaid(), 'jboss.host.name'].filter(
    (name) => !excluded.includes(name) && !withheld.has(name) && !CONTROLLERS_OWN.test(name),
  );
  const values = [...new Set([...inherited, ...properties.defined()])].flatMap((name): [string, string][] => {
    const value = properties.get(name);
    return value === undefined || name === FORWARD_PROPERTY ? [] : [[name, value]];
  });
  return Object.fromEntries(values.sort(([a], [b]) => (a < b ? -1 : 1)));
}
