import type { ResourceDefinition } from '../../model/definition.ts';
import { DOMAIN_MANAGEMENT } from '../access-control.ts';
import { word } from '../attributes.ts';
import { MANAGEMENT } from '../management.ts';

/** A host's management settings, with the access control that a domain keeps apart. */
export const STANDALONE_MANAGEMENT: ResourceDefinition = {
  ...MANAGEMENT,
  description: "The server's management ports, and who may use them.",
  children: [...(MANAGEMENT.children ?? []), ...(DOMAIN_MANAGEMENT.children ?? [])]
    .filter(({ xml }) => xml !== undefined)
    .map((child) => (child.type === 'management-interface' ? onBinding(child) : child)),
  xml: MANAGEMENT.xml && { ...MANAGEMENT.xml, order: [...(MANAGEMENT.xml.order ?? []), 'access-control'] },
};

/** The oldest files give an interface and a port, as a host's does. */
function onBinding(listener: ResourceDefinition): ResourceDefinition {
  const isHttp = listener.name === 'http-interface';
  const attributes = Object.entries(listener.attributes).map(([name, attribute]) =>
    /^(secure-)?(interface|port)$/.test(name)
      ? ([name, { ...attribute, required: false, hidden: true }] as const)
      : ([name, attribute] as const),
  );
  const secure = word('The socket binding for TLS, to which plain HTTP is redirected.', {
    restart: 'host',
    xml: 'socket-binding/@https',
  });
  return {
    ...listener,
    attributes: {
      ...Object.fromEntries(attributes),
      'socket-binding': word('The socket binding to listen on.', {
        restart: 'host',
        xml: `socket-binding/@${isHttp ? 'http' : 'native'}`,
      }),
      ...(isHttp && { 'secure-socket-binding': secure }),
    },
    xml: listener.xml && { ...listener.xml, order: [...(listener.xml.order ?? []), 'socket-binding'] },
  };
}
