import { nameOf } from '../../engine/places.ts';
import type { OperationDefinition, ResourceDefinition } from '../../model/definition.ts';
import { resource } from '../../model/resource.ts';
import { runningSpec, serverPlace, statusOf } from './running.ts';

const NAME = 'management';

const READ_BOOT_ERRORS: OperationDefinition = {
  description: 'Lists the deployments that the server cannot get to run.',
  kind: 'read',
  reply: { type: 'LIST', description: 'For each, its failed-operation and its failure-description.' },
  run: (place) => ({
    result: statusOf(place, nameOf(serverPlace(place)))
      .deployments.filter(({ state }) => state === 'failed')
      .map(({ name, failure }) => ({
        'failed-operation': { operation: 'add', address: [{ deployment: name }] },
        'failure-description': failure ?? null,
      })),
  }),
};

export const SERVER_MANAGEMENT: ResourceDefinition = {
  type: 'core-service',
  name: NAME,
  description: 'What went wrong when the server started.',
  attributes: {},
  operations: { 'read-boot-errors': READ_BOOT_ERRORS },
  list: (server) => new Map(runningSpec(server) ? [[NAME, resource()]] : []),
};
