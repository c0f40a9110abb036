import { policyOf, roleNamed } from '../../access/policy.ts';
import type { OperationDefinition, Place, ValueDefinition } from '../../model/definition.ts';
import { OperationError } from '../../model/operation.ts';
import type { Scope } from '../../model/scope.ts';
import { isList, type Value } from '../../values/value.ts';
import { EXPIRY_FORM, parseExpiry } from './expiry.ts';
import type { Tokens } from './tokens.ts';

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
      expires: {
        type: 'STRING',
        description: `How long it lasts: ${EXPIRY_FORM}.`,
        default: '30d',
        check: (text) => (parseExpiry(textIn(text)) ? undefined : `It must be ${EXPIRY_FORM}.`),
      },
    },
    reply: { type: 'OBJECT', description: 'The token, and what list-tokens says of it.', sensitive: true },
    async run(root, { name, roles = null, expires }) {
      const made = await tokensOf(root).create({
        name: textIn(name),
        roles: [...new Set(knownRoles(root, isList(roles) ? roles.map(textIn) : []))],
        maker: root.scope.caller.user,
        lasts: parseExpiry(textIn(expires)) ?? 0,
      });
      return { result: { ...made } };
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
      items: { type: 'OBJECT', description: 'Its id, name, roles, maker, created, expires and expired.' },
    },
    run: (root) => ({
      result: tokensOf(root)
        .list()
        .map((facts) => ({ ...facts })),
    }),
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
  const { tokens } = scope as Scope & { readonly tokens?: Tokens };
  if (tokens) return tokens;
  throw new OperationError('Only the running master of a domain keeps tokens. Send the operation there.');
}

function knownRoles({ tree }: Place, names: readonly string[]): string[] {
  const policy = policyOf(tree);
  return names.map((name) => {
    const role = roleNamed(policy, name);
    if (role) return role.name;
    const all = policy.roles.map((each) => each.name).join(', ');
    throw new OperationError(`There is no role ${name}. Choose from ${all}.`);
  });
}

function textIn(value: Value | undefined): string {
  return typeof value === 'string' ? value : '';
}
