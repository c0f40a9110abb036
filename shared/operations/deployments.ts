import { textOf, withAttributes } from '../engine/attributes.ts';
import { enumerate, noSuchResource } from '../engine/errors.ts';
import { childPlace, nameOf, placeAt } from '../engine/places.ts';
import { withWarnings } from '../engine/warnings.ts';
import { REMOVE } from '../engine/writes.ts';
import type { Address } from '../model/address.ts';
import type { OperationDefinition, OperationResult, Place, ValueDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { childrenOf, resource, type Resource, resourceAt, withResource } from '../model/resource.ts';
import { field, type ValueObject } from '../values/value.ts';
import { ARCHIVE_OPERATIONS } from './archive-operations.ts';
import { CONTENT, contentAttribute, storeContent } from './content.ts';

type Operations = Readonly<Record<string, OperationDefinition>>;

const RUNTIME_NAME: ValueDefinition = {
  type: 'STRING',
  description: 'The name that servers know the deployment by.',
  min: 1,
};

export const DEPLOYMENT_OPERATIONS: Operations = {
  add: {
    description: 'Adds a deployment to the domain. It runs once a server group has it and enables it.',
    kind: 'write',
    parameters: { 'runtime-name': RUNTIME_NAME, content: CONTENT },
    prepare: storeContent,
    run: async (place, parameters) => ({
      tree: withAttributes(place, await deploymentAttributes(place, parameters)),
    }),
  },
  remove: { ...REMOVE, description: 'Removes a deployment that no server group has.', run: removeDeployment },
  ...ARCHIVE_OPERATIONS,
};

export const ROOT_DEPLOYMENT_OPERATIONS: Operations = {
  'full-replace-deployment': {
    description: 'Gives a deployment new content, and redeploys it in every group that runs it.',
    kind: 'write',
    parameters: {
      name: deploymentName('The deployment to replace.'),
      'runtime-name': RUNTIME_NAME,
      content: CONTENT,
      enabled: {
        type: 'BOOLEAN',
        description: 'Whether the groups that have it run it. Without this, each stays as it is.',
      },
    },
    prepare: storeContent,
    run: replaceEverywhere,
  },
};

export const GROUP_OPERATIONS: Operations = {
  'replace-deployment': {
    description: 'Disables one deployment of the group and enables another, in one change.',
    kind: 'write',
    parameters: {
      name: deploymentName('The deployment to enable. The group gets it if it lacks it.'),
      'to-replace': deploymentName('The deployment to disable. The group keeps it.'),
      'runtime-name': RUNTIME_NAME,
    },
    run: replaceInGroup,
  },
};

export const GROUP_DEPLOYMENT_OPERATIONS: Operations = {
  add: {
    description: "Gives the group one of the domain's deployments.",
    kind: 'write',
    parameters: {
      'runtime-name': RUNTIME_NAME,
      enabled: { type: 'BOOLEAN', description: "Whether the group's servers run it.", default: false },
    },
    run: (place, parameters) => ({
      tree: withAttributes(place, { ...assignment(place, nameOf(place)), ...parameters }),
    }),
  },
  deploy: {
    description: "Runs the deployment on the group's servers.",
    kind: 'write',
    run: (place) => ({ tree: withAttributes(place, { enabled: true }) }),
  },
  undeploy: {
    description: "Stops the deployment on the group's servers. The group keeps it.",
    kind: 'write',
    run: (place) => ({ tree: withAttributes(place, { enabled: false }) }),
  },
  redeploy: {
    description: "Replaces the deployment's processes on the group's servers.",
    kind: 'write',
    run: redeploy,
  },
};

function removeDeployment(place: Place): OperationResult {
  const groups = groupsWith(place.tree, nameOf(place));
  if (groups.length === 0) return { tree: withResource(place.tree, place.address, undefined) };
  throw new OperationError(
    `${nameOf(place)} cannot be removed while these server groups have it: ${enumerate(groups)}. ` +
      'Remove it from them first.',
  );
}

async function replaceEverywhere(root: Place, parameters: ValueObject): Promise<OperationResult> {
  const name = textOf(parameters, 'name') ?? '';
  const deployment = placeAt(root, [['deployment', name]]);
  const attributes = await deploymentAttributes(deployment, parameters);
  const assigned = {
    'runtime-name': field(attributes, 'runtime-name'),
    ...(typeof parameters.enabled === 'boolean' && { enabled: parameters.enabled }),
  };
  const tree = groupsWith(root.tree, name).reduce(
    (next, group) =>
      withAttributes(placeAt({ ...root, tree: next, resource: next }, inGroup(group, name)), assigned),
    withAttributes(deployment, attributes),
  );
  return { tree, actions: [{ type: 'redeploy', deployment: name }] };
}

function replaceInGroup(group: Place, parameters: ValueObject): OperationResult {
  const [name = '', replaced = ''] = [textOf(parameters, 'name'), textOf(parameters, 'to-replace')];
  if (name === replaced) {
    throw new OperationError(
      `${name} cannot replace itself. Use redeploy, or full-replace-deployment for new content.`,
    );
  }
  const runtimeName = textOf(parameters, 'runtime-name');
  const attributes = {
    ...(childPlace(group, 'deployment', name)?.resource.attributes ?? assignment(group, name)),
    ...(runtimeName !== undefined && { 'runtime-name': runtimeName }),
    enabled: true,
  };
  const tree = withAttributes(placeAt(group, [['deployment', replaced]]), { enabled: false });
  return { tree: withResource(tree, inGroup(nameOf(group), name), resource(attributes)) };
}

function redeploy(place: Place): OperationResult {
  const [deployment, group] = [nameOf(place), place.address[0]?.[1]];
  const result: OperationResult = { actions: [{ type: 'redeploy', deployment, group }] };
  if (field(place.resource.attributes, 'enabled') === true) return result;
  return withWarnings({}, [`${deployment} is disabled in server group ${group}, so nothing was redeployed.`]);
}

async function deploymentAttributes(deployment: Place, parameters: ValueObject): Promise<ValueObject> {
  return {
    'runtime-name': textOf(parameters, 'runtime-name') ?? nameOf(deployment),
    content: await contentAttribute(parameters, deployment.scope),
  };
}

/** The attributes with which a group first gets a deployment. */
function assignment({ tree }: Place, name: string): ValueObject {
  const deployment = childrenOf(tree, 'deployment').get(name);
  if (!deployment)
    throw noSuchResource([['deployment', name]], 'Add it to the domain before a group gets it.');
  return { 'runtime-name': field(deployment.attributes, 'runtime-name') ?? name, enabled: false };
}

function groupsWith(tree: Resource, deployment: string): string[] {
  return [...childrenOf(tree, 'server-group').keys()].filter((group) =>
    resourceAt(tree, inGroup(group, deployment)),
  );
}

function inGroup(group: string, deployment: string): Address {
  return [
    ['server-group', group],
    ['deployment', deployment],
  ];
}

function deploymentName(description: string): ValueDefinition {
  return { type: 'STRING', description, required: true };
}
