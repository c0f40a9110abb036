import type { OperationDefinition, ValueDefinition } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';

export const CLEAN_UP_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {
  'clean-obsolete-content': {
    description:
      "Marks the content in this host's repository that nothing needs, and deletes what was marked long enough ago.",
    kind: 'runtime',
    reply: {
      type: 'OBJECT',
      description: 'What this pass did. Undefined if all content is needed.',
      fields: {
        'marked-contents': folders('What a later pass deletes, unless it is used before then.'),
        'deleted-contents': folders('What was deleted.'),
      },
    },
    async run({ scope: { content } }) {
      if (!content.cleanUp) throw new OperationError('Only a running host controller cleans up content.');
      const { marked, deleted } = await content.cleanUp();
      if (marked.length + deleted.length === 0) return { result: null };
      return {
        result: {
          ...(marked.length > 0 && { 'marked-contents': marked }),
          ...(deleted.length > 0 && { 'deleted-contents': deleted }),
        },
      };
    },
  },
};

function folders(description: string): ValueDefinition {
  return {
    type: 'LIST',
    description,
    items: { type: 'STRING', description: 'The folder of one piece of content.' },
  };
}
