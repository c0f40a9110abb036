import type { OperationDefinition } from '../model/definition.ts';
import { flag } from './read-options.ts';

/** The controller where a request comes in knows the roles, and puts them in place of these. */
const RIGHTS = { attributes: { groups: null }, 'mapped-roles': ['SuperUser'] };

export const WHOAMI: OperationDefinition = {
  description: 'Names the user who asks.',
  kind: 'read',
  describes: true,
  parameters: { verbose: flag("Whether the user's roles are named too.") },
  reply: { type: 'STRING', description: 'The identity.' },
  run: ({ scope }, { verbose }) => ({
    result: { identity: { username: scope.caller.user }, ...(verbose === true && RIGHTS) },
  }),
};
