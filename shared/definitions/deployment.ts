import type { AttributeDefinition, ResourceDefinition } from '../model/definition.ts';
import { resourceAt } from '../model/resource.ts';
import { DEPLOYMENT_OPERATIONS, GROUP_DEPLOYMENT_OPERATIONS } from '../operations/deployments.ts';
import { field, type Value } from '../values/value.ts';
import { hashOf, itemsOf, place } from '../xml/codecs.ts';
import { attributesOf, type Draft, fieldsOf, withDrafts } from '../xml/drafts.ts';
import { withAttribute } from '../xml/edit.ts';
import { onlyChild } from '../xml/element.ts';
import type { XmlCodec } from '../xml/mapping.ts';
import { ownName, truth, word } from './attributes.ts';

const CONTENT_ELEMENTS = ['content', 'fs-archive', 'fs-exploded'];
const LOCATION = ['path', 'relative-to'];

const CONTENT_XML: XmlCodec = {
  covers: [
    'content/@sha1',
    'content/@archive',
    ...LOCATION.flatMap((name) => [`fs-archive/@${name}`, `fs-exploded/@${name}`]),
  ],
  read(element) {
    const source = onlyChild(element, ...CONTENT_ELEMENTS);
    if (!source) return null;
    if (source.name === 'content') return [{ hash: hashOf(source), ...attributesOf(source, ['archive']) }];
    return [{ ...attributesOf(source, LOCATION), archive: source.name === 'fs-archive' }];
  },
  write: (element, value, layout) =>
    withDrafts(element, CONTENT_ELEMENTS, itemsOf(value).map(contentDraft), layout),
  // Older schemas have no `archive` beside a hash, where it is true unless it says otherwise.
  saved(value) {
    const [item = null, second] = itemsOf(value);
    const archive = field(item, 'archive');
    const implied = isManaged(value) && !second && (archive === true || archive === 'true');
    return implied ? [{ hash: field(item, 'hash') }] : value;
  },
};

/** A file that says nothing means true, while `add` without it means false. */
const ENABLED_XML: XmlCodec = {
  covers: ['@enabled'],
  read: (element) => element.attributes.get('enabled') ?? true,
  write: (element, value, layout) => withAttribute(element, 'enabled', value ? undefined : 'false', layout),
  saved: (value) => value ?? false,
};

const SHARED_ATTRIBUTES: Readonly<Record<string, AttributeDefinition>> = {
  name: ownName('The name of the deployment in the domain.'),
  'runtime-name': word('Its name on a server. Without one it is the same as its name.', {
    readOnly: true,
    xml: { ...place('@runtime-name'), saved: (value, name) => value ?? name },
  }),
  managed: truth('Whether its content is in the content repository.', {
    expressions: false,
    runtime: true,
    read: ({ tree, address }) => isManaged(field(resourceAt(tree, address.slice(-1))?.attributes, 'content')),
  }),
};

export const DEPLOYMENT: ResourceDefinition = {
  type: 'deployment',
  description: 'Content that server groups may run.',
  attributes: {
    ...SHARED_ATTRIBUTES,
    content: {
      type: 'LIST',
      description: 'Where its bytes are.',
      required: true,
      readOnly: true,
      min: 1,
      max: 1,
      items: {
        type: 'OBJECT',
        description: 'A hash in the content repository, or a path that every host has.',
        fields: {
          hash: {
            type: 'BYTES',
            description: 'The SHA-1.',
            required: true,
            min: 20,
            max: 20,
            alternatives: LOCATION,
          },
          path: word('The file or folder.', { required: true, alternatives: ['hash'] }),
          'relative-to': word('The named path that it lies below.', { alternatives: ['hash'] }),
          archive: truth('True for a file, false for a folder.', { expressions: false }),
        },
        check: (item) =>
          field(item, 'path') !== null && field(item, 'archive') === null
            ? "a path needs 'archive': true for a file, false for a folder"
            : undefined,
      },
      xml: CONTENT_XML,
    },
  },
  operations: DEPLOYMENT_OPERATIONS,
  xml: { path: 'deployments/deployment' },
};

export const GROUP_DEPLOYMENT: ResourceDefinition = {
  type: 'deployment',
  description: "One of the domain's deployments, assigned to this group.",
  attributes: {
    ...SHARED_ATTRIBUTES,
    enabled: truth("Whether the group's servers run it.", {
      expressions: false,
      default: false,
      readOnly: true,
      xml: ENABLED_XML,
    }),
  },
  nameReferences: 'deployment',
  operations: GROUP_DEPLOYMENT_OPERATIONS,
  xml: { path: 'deployments/deployment' },
};

function isManaged(content: Value): boolean {
  return field(itemsOf(content)[0], 'hash') !== null;
}

function contentDraft(item: Value): Draft {
  const [hash, archive] = [field(item, 'hash'), field(item, 'archive')];
  if (hash !== null) return { name: 'content', attributes: { sha1: hash, archive } };
  return { name: archive === true ? 'fs-archive' : 'fs-exploded', attributes: fieldsOf(item, LOCATION) };
}
