import { nameOf } from '../../engine/places.ts';
import type { ResourceDefinition } from '../../model/definition.ts';
import { DEPLOYING, onGroup } from '../../operations/standalone/deployments.ts';
import { askServer } from '../../operations/standalone/running-server.ts';
import { scannerOf } from '../../standalone/projection.ts';
import { field } from '../../values/value.ts';
import { ownName, truth, word } from '../attributes.ts';
import { DEPLOYMENT, GROUP_DEPLOYMENT } from '../deployment.ts';
import { DOMAIN_OVERLAYS, GROUP_OVERLAYS } from '../overlay.ts';

export const STANDALONE_DEPLOYMENT: ResourceDefinition = {
  ...DEPLOYMENT,
  description: 'Content that the server may run.',
  attributes: {
    ...DEPLOYMENT.attributes,
    name: ownName('The name of the deployment.'),
    enabled: truth('', {
      ...GROUP_DEPLOYMENT.attributes.enabled,
      description: 'Whether the server runs it.',
    }),
    owner: { type: 'OBJECT', description: 'The scanner that has deployed it.', readOnly: true, xml: false },
    stamp: word('How its file looked to that scanner.', { hidden: true, xml: false }),
    persistent: truth("Whether it is in the server's file. A scanner's deployment is not.", {
      expressions: false,
      read: ({ resource }) => scannerOf(resource) === undefined,
    }),
    status: word('How it is doing.', {
      allowed: ['OK', 'STARTING', 'FAILED', 'STOPPED'],
      runtime: true,
      metric: true,
      read: async (place) => {
        if (field(place.resource.attributes, 'enabled') !== true) return 'STOPPED';
        const asked = askServer(place, [['deployment', nameOf(place)]], 'read-attribute', { name: 'status' });
        // A server that is down knows no deployments.
        return (await asked.catch(() => undefined))?.result ?? 'STOPPED';
      },
    }),
  },
  operations: DEPLOYING,
};

/** A domain keeps an overlay's files apart from its links, which belong to a group. */
export const STANDALONE_OVERLAYS: readonly ResourceDefinition[] = DOMAIN_OVERLAYS.map((overlay) => ({
  ...overlay,
  children: [
    ...(overlay.children ?? []),
    ...GROUP_OVERLAYS.flatMap(({ children = [] }) => children).map((link) => ({
      ...link,
      operations: onGroup(link.operations),
    })),
  ],
  operations: onGroup(overlay.operations),
  xml: overlay.xml && { ...overlay.xml, order: ['content', 'deployment'] },
}));
