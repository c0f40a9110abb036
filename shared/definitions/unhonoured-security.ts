import { childrenOf, type Resource, resourceAt } from '../model/resource.ts';
import { field, type Value } from '../values/value.ts';
import { itemsOf } from '../xml/codecs.ts';
import { textOf } from '../xml/drafts.ts';

/**
 * The security settings in a domain's or a host's tree that Reeve would have to ignore, each as a
 * sentence. A controller must not start while there are any. A realm that nothing uses does not count,
 * and Elytron's realms are checked where they are read.
 */
export function unhonouredSecurity(tree: Resource): string[] {
  const management = resourceAt(tree, [['core-service', 'management']]);
  const listeners = [...childrenOf(management, 'management-interface')];
  return [
    ...listeners.flatMap(([name, listener]) => ofListener(name, listener, management)),
    ...ofMasterLink(tree, management),
    ...[...childrenOf(tree, 'host').values()].flatMap(unhonouredSecurity),
  ];
}

function ofListener(name: string, { attributes }: Resource, management: Resource | undefined): string[] {
  return ofRealm(management, field(attributes, 'security-realm'), `<${name}>`, () => true);
}

function ofMasterLink(host: Resource, management: Resource | undefined): string[] {
  const remote = field(field(host.attributes, 'domain-controller'), 'remote');
  if (remote === null) return [];
  // Towards its master a host uses its own identity, never the realm's accounts.
  const matters = (feature: string): boolean => feature.startsWith('server-identities');
  return ofRealm(management, field(remote, 'security-realm'), '<remote>', matters);
}

function ofRealm(
  management: Resource | undefined,
  name: Value,
  user: string,
  matters: (feature: string) => boolean,
): string[] {
  if (typeof name !== 'string') return [];
  return itemsOf(field(childrenOf(management, 'security-realm').get(name)?.attributes, 'unsupported'))
    .map((feature) => textOf(feature) ?? '')
    .filter(matters)
    .map(
      (feature) =>
        `${user} uses the security realm ${name}, whose ${feature} Reeve cannot honour. ` +
        'Use <ldap>, or a <plug-in> in JavaScript, in its place: see docs/realms.md.',
    );
}
