import type { ResourceDefinition } from '../model/definition.ts';
import { ownName } from './attributes.ts';

export const EXTENSION: ResourceDefinition = {
  type: 'extension',
  description: 'A WildFly module that provides subsystems. Reeve keeps it in the file and loads nothing.',
  attributes: { module: ownName('The name of the module.') },
  children: [
    {
      type: 'subsystem',
      description: 'A subsystem that the module has loaded, which none has.',
      attributes: {},
      list: () => new Map(),
    },
  ],
  xml: { path: 'extensions/extension', key: 'module' },
};
