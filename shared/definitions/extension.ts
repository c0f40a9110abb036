import type { ResourceDefinition } from '../model/definition.ts';
import { ownName } from './attributes.ts';

export const EXTENSION: ResourceDefinition = {
  type: 'extension',
  description:
    'A WildFly module that provides subsystems. Every WildFly server loads it, and no process does.',
  attributes: { module: ownName('The name of the module.') },
  children: [
    {
      type: 'subsystem',
      description: 'A subsystem of the module. None is listed, since only a server loads it.',
      attributes: {},
      list: () => new Map(),
    },
  ],
  xml: { path: 'extensions/extension', key: 'module' },
};
