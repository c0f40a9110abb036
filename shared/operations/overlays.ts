import { readFile, stat } from 'node:fs/promises';
import { textOf, withAttributes } from '../engine/attributes.ts';
import { choices, noSuchResource } from '../engine/errors.ts';
import { nameOf } from '../engine/places.ts';
import { REMOVE } from '../engine/writes.ts';
import type { OperationDefinition, OperationResult, Place } from '../model/definition.ts';
import { fitsPattern } from '../model/name-pattern.ts';
import { type Action, OperationError } from '../model/operation.ts';
import { childrenOf, type Resource, resourceAt, withResource } from '../model/resource.ts';
import { field, isList, type ValueObject } from '../values/value.ts';
import { FILE_CONTENT, requireStored, storedPath, storeSource } from './content.ts';

type Operations = Readonly<Record<string, OperationDefinition>>;

/** A group, and a runtime name or a pattern that it lays an overlay over. */
interface Link {
  readonly group: string;
  readonly pattern: string;
}

const MOST_TEXT_BYTES = 1024 ** 2;

const REDEPLOY_LINKS: OperationDefinition = {
  description: 'Redeploys the enabled deployments that the overlay is linked to, so that it takes effect.',
  kind: 'write',
  parameters: {
    deployments: {
      type: 'LIST',
      description: 'Redeploys only the linked deployments with these runtime names.',
      items: { type: 'STRING', description: 'A runtime name, in which * and ? are wildcards.' },
    },
  },
  run: (place, { deployments = null }) => ({
    actions: redeploys(place, isList(deployments) ? deployments.map(String) : undefined),
  }),
};

export const OVERLAY_OPERATIONS: Operations = { 'redeploy-links': REDEPLOY_LINKS };

export const GROUP_OVERLAY_OPERATIONS: Operations = {
  add: {
    description: "Gives the group one of the domain's overlays, to be linked to its deployments.",
    kind: 'write',
    run: assign,
  },
  'redeploy-links': REDEPLOY_LINKS,
};

export const LINK_OPERATIONS: Operations = {
  remove: {
    ...REMOVE,
    parameters: {
      'redeploy-affected': {
        type: 'BOOLEAN',
        description: 'Whether the deployments that lose the overlay are redeployed.',
        default: false,
      },
    },
    run: (place, parameters) => ({
      tree: withResource(place.tree, place.address, undefined),
      actions: parameters['redeploy-affected'] === true ? redeploys(place) : [],
    }),
  },
};

export const CONTENT_OPERATIONS: Operations = {
  add: {
    description: 'Adds a file to the overlay. A running deployment gets it when it is next deployed.',
    kind: 'write',
    parameters: { content: FILE_CONTENT },
    prepare: async (parameters, scope) => ({
      content: { hash: await storeSource(field(parameters, 'content'), scope) },
    }),
    run: addFile,
  },
  'read-content': {
    description: 'Reads the file as UTF-8 text.',
    kind: 'read',
    reply: { type: 'STRING', description: 'The text.' },
    run: readText,
  },
};

function assign(place: Place): OperationResult {
  const overlays = childrenOf(place.tree, 'deployment-overlay');
  if (overlays.has(nameOf(place))) return { tree: withAttributes(place, {}) };
  throw noSuchResource(place.address.slice(-1), choices(overlays.keys()));
}

async function readText(place: Place): Promise<OperationResult> {
  const path = await storedPath(field(place.resource.attributes, 'content'), place.scope);
  if ((await stat(path)).size <= MOST_TEXT_BYTES) return { result: await readFile(path, 'utf8') };
  throw new OperationError(
    `${nameOf(place)} is larger than the 1 MiB that read-content gives. It lies at ${path}.`,
  );
}

async function addFile(place: Place, parameters: ValueObject): Promise<OperationResult> {
  const hash = await storeSource(field(parameters, 'content'), place.scope);
  return { tree: withAttributes(place, { content: await requireStored(hash, place.scope) }) };
}

/** A redeploy for each enabled deployment that the links at or below a place reach. */
function redeploys(place: Place, only: readonly string[] = ['*']): Action[] {
  const { tree } = place;
  return linksOf(place).flatMap(({ group, pattern }) =>
    [...childrenOf(resourceAt(tree, [['server-group', group]]), 'deployment')]
      .filter(([name, assigned]) => {
        const runtimeName = textOf(assigned.attributes, 'runtime-name') ?? name;
        const isWanted = only.some((wanted) => fitsPattern(runtimeName, wanted));
        return (
          field(assigned.attributes, 'enabled') === true && isWanted && fitsPattern(runtimeName, pattern)
        );
      })
      .map(([deployment]): Action => ({ type: 'redeploy', deployment, group })),
  );
}

function linksOf(place: Place): Link[] {
  const { tree, address, resource, definition } = place;
  const [type, group = ''] = address[0] ?? [];
  if (definition.type === 'deployment') return [{ group, pattern: nameOf(place) }];
  if (type === 'server-group') return linksIn(group, resource);
  return [...childrenOf(tree, 'server-group')].flatMap(([name, each]) =>
    linksIn(name, childrenOf(each, 'deployment-overlay').get(nameOf(place))),
  );
}

function linksIn(group: string, overlay: Resource | undefined): Link[] {
  return [...childrenOf(overlay, 'deployment').keys()].map((pattern) => ({ group, pattern }));
}
