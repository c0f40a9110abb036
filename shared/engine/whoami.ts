import type { OperationDefinition } from '../model/definition.ts';
import { flag } from './read-options.ts';

/** Reeve has no roles and reads no groups: whoever is admitted may do all that WildFly's SuperUser may. */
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
