// A standalone server's deployment is a domain's and a group's in one.
import { textOf, withAttributes } from '../../engine/attributes.ts';
import { childPlace, nameOf, placeAt } from '../../engine/places.ts';
import { withWarnings } from '../../engine/warnings.ts';
import { REMOVE } from '../../engine/writes.ts';
import type { OperationDefinition, OperationResult, Place, ValueDefinition } from '../../model/definition.ts';
import { OperationError } from '../../model/operation.ts';
import { resource, type Resource, withResource } from '../../model/resource.ts';
import { OWN_GROUP } from '../../standalone/names.ts';
import { domainOf, serverIn } from '../../standalone/projection.ts';
import { field, type ValueObject } from '../../values/value.ts';
import { ARCHIVE_OPERATIONS } from '../archive-operations.ts';
import { CONTENT, contentAttribute, storeContent } from '../content.ts';

type Operations = Readonly<Record<string, OperationDefinition>>;

const CONTENTS = {
  'runtime-name': { type: 'STRING', description: 'The name that the server knows it by.', min: 1 },
  content: CONTENT,
} as const;

export const DEPLOYING: Operations = {
  add: {
    description: 'Adds a deployment.',
    kind: 'write',
    parameters: {
      ...CONTENTS,
      enabled: { type: 'BOOLEAN', description: 'Whether the server runs it.', default: false },
    },
    prepare: storeContent,
    run: async (place, parameters) => ({ tree: await withContent(place, nameOf(place), parameters, false) }),
  },
  remove: { ...REMOVE, description: 'Stops the deployment, and removes it.' },
  deploy: {
    description: 'Runs the deployment.',
    kind: 'write',
    run: (place) => ({ tree: withAttributes(place, { enabled: true }) }),
  },
  undeploy: {
    description: 'Stops the deployment, and keeps it.',
    kind: 'write',
    run: (place) => ({ tree: withAttributes(place, { enabled: false }) }),
  },
  redeploy: {
    description: 'Stops the deployment, and runs it again.',
    kind: 'write',
    run: (place) =>
      isEnabled(place)
        ? { actions: [{ type: 'redeploy', deployment: nameOf(place) }] }
        : withWarnings({}, [`${nameOf(place)} is disabled, so nothing was redeployed.`]),
  },
  ...ARCHIVE_OPERATIONS,
};

export const REPLACING: Operations = {
  'full-replace-deployment': {
    description: 'Gives a deployment new content, and redeploys it if it runs.',
    kind: 'write',
    parameters: {
      name: deploymentName('The deployment to replace.'),
      ...CONTENTS,
      enabled: {
        type: 'BOOLEAN',
        description: 'Whether the server runs it. Without this, it stays as it is.',
      },
    },
    prepare: storeContent,
    async run(root, parameters) {
      const name = textOf(parameters, 'name') ?? '';
      const tree = await withContent(
        root,
        name,
        parameters,
        isEnabled(placeAt(root, [['deployment', name]])),
      );
      return { tree, actions: [{ type: 'redeploy', deployment: name }] };
    },
  },
  'replace-deployment': {
    description: 'Disables one deployment and enables another, in one change.',
    kind: 'write',
    parameters: {
      name: deploymentName('The deployment to enable.'),
      'to-replace': deploymentName('The deployment to disable.'),
      ...CONTENTS,
      content: { ...CONTENT, required: false, description: 'The content, if the deployment is new.' },
    },
    prepare: async (parameters, scope) => (parameters.content ? storeContent(parameters, scope) : parameters),
    run: replace,
  },
};

/** A group's operations, run on the one group. */
export function onGroup(operations: Operations = {}): Operations {
  const convert = (operation: OperationDefinition): OperationDefinition => ({
    ...operation,
    async run(place, parameters) {
      const address = [...OWN_GROUP, ...place.address];
      const { tree, ...rest } = await operation.run(
        { ...place, tree: domainOf(place.tree), address },
        parameters,
      );
      // The only one that changes the model removes its link.
      return { ...rest, ...(tree && { tree: withResource(serverIn(tree), place.address, undefined) }) };
    },
  });
  return Object.fromEntries(Object.entries(operations).map(([name, each]) => [name, convert(each)]));
}

async function replace(root: Place, parameters: ValueObject): Promise<OperationResult> {
  const [name = '', replaced = ''] = [textOf(parameters, 'name'), textOf(parameters, 'to-replace')];
  if (name === replaced) {
    throw new OperationError(
      `${name} cannot replace itself. Use redeploy, or full-replace-deployment for new content.`,
    );
  }
  const tree = withAttributes(placeAt(root, [['deployment', replaced]]), { enabled: false });
  const next = { ...root, tree, resource: tree };
  if (parameters.content && !childPlace(next, 'deployment', name)) {
    return { tree: await withContent(next, name, parameters, true) };
  }
  const renamed = textOf(parameters, 'runtime-name');
  const changes = { enabled: true, ...(renamed && { 'runtime-name': renamed }) };
  return { tree: withAttributes(placeAt(next, [['deployment', name]]), changes) };
}

/** Whoever gives a deployment its content owns it, so one that was a scanner's is now saved in the file. */
async function withContent(
  place: Place,
  name: string,
  given: ValueObject,
  enabled: boolean,
): Promise<Resource> {
  const deployment = resource({
    'runtime-name': given['runtime-name'] ?? name,
    content: await contentAttribute(given, place.scope),
    enabled: given.enabled ?? enabled,
  });
  return withResource(place.tree, [['deployment', name]], deployment);
}

function isEnabled({ resource }: Place): boolean {
  return field(resource.attributes, 'enabled') === true;
}

function deploymentName(description: string): ValueDefinition {
  return { type: 'STRING', description, required: true };
}
