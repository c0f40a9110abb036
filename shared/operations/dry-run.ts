import type { OperationDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';

export const ONLY_WHOLE = 'A dry run is of a whole request. Ask for it on the composite, and not on a step.';

/** The controller that receives it takes it apart, so it is run here only where it is out of place. */
export const DRY_RUN: OperationDefinition = {
  description:
    'Says what a request would do, and changes nothing. It fails where the request would be refused.',
  kind: 'read',
  parameters: {
    operations: {
      type: 'LIST',
      description: 'Requests, in order. The answer is about the last, and takes the others as done.',
      required: true,
      min: 1,
      max: 10_000,
      items: { type: 'OBJECT', description: 'A request.', unconverted: true },
    },
    'unsent-content': {
      type: 'LIST',
      description: 'Content that is taken as uploaded.',
      items: { type: 'BYTES', description: 'Its SHA-1.', min: 20, max: 20 },
    },
  },
  reply: {
    type: 'OBJECT',
    description:
      "The changes, servers, order, waits-for, not-sent and not-checked, and as answer the request's own result.",
  },
  run: () => {
    throw new OperationError(ONLY_WHOLE);
  },
};
