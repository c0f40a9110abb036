import type { ResourceDefinition } from '../model/definition.ts';
import {
  CONTENT_OPERATIONS,
  GROUP_OVERLAY_OPERATIONS,
  LINK_OPERATIONS,
  OVERLAY_OPERATIONS,
} from '../operations/overlays.ts';
import { overlayPathFault } from '../spec/overlays.ts';
import { place } from '../xml/codecs.ts';
import { requiredAttribute, XmlFault } from '../xml/element.ts';
import type { XmlCodec } from '../xml/mapping.ts';

const XML_PATH = 'deployment-overlays/deployment-overlay';

const HASH_XML: XmlCodec = {
  ...place('@content'),
  read(element) {
    const hex = requiredAttribute(element, 'content');
    if (/^[0-9a-f]{40}$/i.test(hex)) return Uint8Array.from(Buffer.from(hex, 'hex'));
    throw new XmlFault(element, 'content must be a SHA-1 of 40 hex digits.');
  },
};

const CONTENT: ResourceDefinition = {
  type: 'content',
  description: 'One file of the overlay, named by its path inside a deployment.',
  attributes: {
    content: {
      type: 'BYTES',
      description: 'The SHA-1 under which the content repository holds the file.',
      required: true,
      readOnly: true,
      min: 20,
      max: 20,
      xml: HASH_XML,
    },
  },
  operations: CONTENT_OPERATIONS,
  check: (_, address) => overlayPathFault(address.at(-1)?.[1] ?? ''),
  xml: { path: 'content', key: 'path', checkName: overlayPathFault },
};

const LINK: ResourceDefinition = {
  type: 'deployment',
  description:
    'Lays the overlay over the deployments with this runtime name, in which * and ? are wildcards.',
  attributes: {},
  operations: LINK_OPERATIONS,
  xml: { path: 'deployment' },
};

export const DOMAIN_OVERLAYS: readonly ResourceDefinition[] = [
  {
    type: 'deployment-overlay',
    description: "Files that replace or add to those of a deployment's content.",
    attributes: {},
    children: [CONTENT],
    operations: OVERLAY_OPERATIONS,
    xml: { path: XML_PATH },
  },
];

export const GROUP_OVERLAYS: readonly ResourceDefinition[] = [
  {
    type: 'deployment-overlay',
    description: "One of the domain's overlays, assigned to this group.",
    attributes: {},
    children: [LINK],
    nameReferences: 'deployment-overlay',
    operations: GROUP_OVERLAY_OPERATIONS,
    xml: { path: XML_PATH },
  },
];
