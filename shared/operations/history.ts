import type { OperationDefinition, Place } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import type { ConfigurationAccess } from '../model/scope.ts';
import { field, type ValueObject } from '../values/value.ts';

/** On the root these concern `domain.xml`, and on a host its `host.xml`. */
export const HISTORY_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {
  'read-config-as-xml': {
    description: 'Gives the configuration file as text.',
    kind: 'read',
    runtimeOnly: true,
    reply: { type: 'STRING', description: 'The XML, with its comments and layout.' },
    run: (place) => ({ result: fileOf(place).textOf(place.resource) }),
  },
  'write-config': {
    description: 'Makes sure that the file holds the model. Every change is saved as it is made.',
    kind: 'runtime',
    run: async (place) => {
      await fileOf(place).check(place.resource);
      return { result: null };
    },
  },
  'take-snapshot': {
    description: 'Copies the configuration into the snapshot folder.',
    kind: 'runtime',
    parameters: {
      comment: { type: 'STRING', description: "A remark, which becomes part of the file's name." },
      name: { type: 'STRING', description: "The start of the file's name. Without it, the time." },
    },
    reply: { type: 'STRING', description: 'The path of the snapshot.' },
    run: async (place, parameters) => {
      const { snapshots, bytes } = fileOf(place);
      return { result: await snapshots.take(bytes, text(parameters, 'name'), text(parameters, 'comment')) };
    },
  },
  'list-snapshots': {
    description: 'Names the snapshots.',
    kind: 'read',
    runtimeOnly: true,
    reply: {
      type: 'OBJECT',
      description: 'The snapshots, and where they are.',
      fields: {
        directory: { type: 'STRING', description: 'The snapshot folder.', required: true },
        names: {
          type: 'LIST',
          description: 'The files in it, sorted.',
          required: true,
          items: { type: 'STRING', description: 'A file name.' },
        },
      },
    },
    run: (place) => {
      const { snapshots } = fileOf(place);
      return { result: { directory: snapshots.folder, names: snapshots.names() } };
    },
  },
  'delete-snapshot': {
    description: 'Deletes one snapshot, or all.',
    kind: 'runtime',
    parameters: {
      name: {
        type: 'STRING',
        description: "Enough of a snapshot's name to tell it from the others, or 'all'.",
        required: true,
        min: 1,
      },
    },
    run: async (place, parameters) => {
      await fileOf(place).snapshots.delete(text(parameters, 'name') ?? '');
      return {};
    },
  },
};

function fileOf({ scope }: Place): ConfigurationAccess {
  if (scope.file) return scope.file;
  throw new OperationError('Only the master has the domain file. Send the operation there.');
}

function text(parameters: ValueObject, name: string): string | undefined {
  const value = field(parameters, name);
  return typeof value === 'string' ? value : undefined;
}
