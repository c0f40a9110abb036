import type { OperationDefinition, ValueDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { field } from '../values/value.ts';
import { requireStored, storeSource } from './content.ts';

export const UPLOAD_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {
  'upload-deployment-bytes': upload('Stores bytes in the content repository.', {
    bytes: { type: 'BYTES', description: 'The content.', required: true, min: 1 },
  }),
  'upload-deployment-url': upload('Stores the content at a URL in the content repository.', {
    url: {
      type: 'STRING',
      description: 'A file:, http: or https: URL that the master reads.',
      required: true,
      sensitive: true,
    },
  }),
  'upload-deployment-stream': upload('Stores a file that is attached to the request.', {
    'input-stream-index': {
      type: 'INT',
      description: 'Which of the files that were sent to /management-upload, from 0.',
      required: true,
      min: 0,
      alternatives: ['hash'],
    },
    hash: {
      type: 'BYTES',
      description: 'The SHA-1 of the file, which takes the place of the index once it has arrived.',
      required: true,
      min: 20,
      max: 20,
      alternatives: ['input-stream-index'],
    },
  }),
};

function upload(description: string, parameters: Record<string, ValueDefinition>): OperationDefinition {
  return {
    description,
    kind: 'write',
    parameters,
    reply: {
      type: 'BYTES',
      description: 'The SHA-1, by which a deployment or an overlay names the content.',
    },
    async prepare(given, scope) {
      if (field(given, 'input-stream-index') === null) return { hash: await storeSource(given, scope) };
      throw new OperationError(
        'No file is attached. Send the operation with its file to /management-upload.',
      );
    },
    run: async ({ scope }, stored) => ({
      result: await requireStored(await storeSource(stored, scope), scope),
    }),
  };
}
