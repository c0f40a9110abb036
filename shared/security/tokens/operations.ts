import { policyOf, type Role, roleNamed } from '../../access/policy.ts';
import type { OperationDefinition, Place, ValueDefinition } from '../../model/definition.ts';
import { OperationError } from '../../model/operation.ts';
import { childrenOf } from '../../model/resource.ts';
import { isList, type Value, type ValueObject } from '../../values/value.ts';
import { EXPIRY_FORM, parseExpiry } from './expiry.ts';
import type { TokenFacts, Tokens } from './tokens.ts';

const NAME: ValueDefinition = {
  type: 'STRING',
  description: "The token's name. Logs and revisions call its user token:NAME.",
  required: true,
  check: (name) =>
    /^\w[\w.-]{0,63}$/.test(textIn(name)) ? undefined : 'Use up to 64 letters, digits, _, - and dots.',
};

export const TOKEN_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {
  'create-token': {
    description: 'Makes an API token. Its text is in the reply, and can never be read again.',
    kind: 'runtime',
    // Whoever had less could make a token with more than they have.
    access: 'superuser',
    parameters: {
      name: NAME,
      roles: {
        type: 'LIST',
        description: 'All that the token may do, under either provider.',
        required: true,
        min: 1,
        max: 100,
        items: { type: 'STRING', description: 'A standard or a scoped role.', min: 1 },
      },
      'server-groups': {
        type: 'LIST',
        description: 'Limits its roles to these groups, as a scoped role is limited.',
        min: 1,
        max: 1000,
        items: { type: 'STRING', description: 'A server group.', min: 1 },
      },
      expires: {
        type: 'STRING',
        description: `How long it lasts: ${EXPIRY_FORM}.`,
        default: '30d',
        check: (text) => (parseExpiry(textIn(text)) ? undefined : `It must be ${EXPIRY_FORM}.`),
      },
    },
    reply: { type: 'OBJECT', description: 'The token, and what list-tokens says of it.', sensitive: true },
    async run(root, parameters) {
      const tokens = tokensOf(root);
      const roles = knownRoles(root, textsIn(parameters.roles));
      const groups = textsIn(parameters['server-groups']);
      if (groups.length > 0) checkLimit(root, roles, groups);
      const { token, ...facts } = await tokens.create({
        name: textIn(parameters.name),
        roles: [...new Set(roles.map(({ name }) => name))],
        serverGroups: groups.length > 0 ? groups : null,
        maker: root.scope.caller.user,
        lasts: parseExpiry(textIn(parameters.expires)) ?? 0,
      });
      return { result: { token, ...shown(facts) } };
    },
  },
  'list-tokens': {
    description: 'Lists the API tokens, without their text.',
    kind: 'read',
    access: 'read-sensitive',
    runtimeOnly: true,
    reply: {
      type: 'LIST',
      description: 'The tokens, oldest first.',
      items: {
        type: 'OBJECT',
        description: 'Its id, name, roles, server-groups, maker, created, expires and expired.',
      },
    },
    run: (root) => ({ result: tokensOf(root).list().map(shown) }),
  },
  'revoke-token': {
    description: 'Ends an API token, and the connections that use it.',
    kind: 'runtime',
    access: 'configure-sensitive',
    parameters: { name: NAME },
    async run(root, { name }) {
      await tokensOf(root).revoke(textIn(name));
      return {};
    },
  },
};

function tokensOf({ scope }: Place): Tokens {
  if (scope.caller.token) throw new OperationError('A token cannot manage tokens. Log in with an account.');
  if (scope.tokens) return scope.tokens;
  throw new OperationError('Only the running master of a domain keeps tokens. Send the operation there.');
}

function knownRoles({ tree }: Place, names: readonly string[]): Role[] {
  const policy = policyOf(tree);
  return names.map((name) => {
    const role = roleNamed(policy, name);
    if (role) return role;
    const all = policy.roles.map((each) => each.name).join(', ');
    throw new OperationError(`There is no role ${name}. Choose from ${all}.`);
  });
}

function checkLimit({ tree }: Place, roles: readonly Role[], groups: readonly string[]): void {
  const scoped = roles.find(({ scope }) => scope);
  if (scoped) throw new OperationError(`${scoped.name} has a scope of its own. Leave out the server groups.`);
  const unknown = groups.find((name) => !childrenOf(tree, 'server-group').has(name));
  if (unknown !== undefined) throw new OperationError(`There is no server group ${unknown}.`);
}

function shown({ serverGroups, ...facts }: TokenFacts): ValueObject {
  return { ...facts, 'server-groups': serverGroups };
}

function textsIn(value: Value = null): string[] {
  return isList(value) ? value.map(textIn) : [];
}

function textIn(value: Value | undefined): string {
  return typeof value === 'string' ? value : '';
}
