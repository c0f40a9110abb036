import { restarting, text, truth, word } from '../../definitions/attributes.ts';
import type { AttributeDefinition, ResourceDefinition } from '../../model/definition.ts';
import { objectAt, pairs } from '../../xml/codecs.ts';

type Attributes = Readonly<Record<string, AttributeDefinition>>;

const MODES = ['SIMPLE', 'DISTINGUISHED_NAME'];
const CONNECTION = word('The ldap-connection that leads to the directory.', { required: true });
const SEARCH: Attributes = {
  'base-dn': text('Where the search starts.', { required: true }),
  recursive: truth('Whether it goes below the first level.', { default: false }),
};
const USER_DN = text("The attribute that holds a user's DN.", { default: 'dn' });
const ONE_CONNECTION = truth('Whether a referral is left again.', {
  default: true,
  noEffect: 'Reeve follows no referrals.',
});
const CACHE = record('cache', ['type', 'eviction-time', 'cache-failures', 'max-cache-size'], {
  description: 'How long WildFly keeps what it has found.',
  noEffect: "Reeve keeps the directory's answers for 30 seconds.",
});

export const LDAP_CONNECTION: ResourceDefinition = {
  type: 'ldap-connection',
  description: 'An LDAP directory, and the account that searches it.',
  attributes: restarting('host', {
    url: text('The ldap or ldaps URL. Several, apart by spaces, are tried in turn.', { required: true }),
    'search-dn': text('The account that searches. Without it, searches are anonymous.'),
    'search-credential': text("That account's password.", { min: 0, sensitive: true }),
    'search-credential-reference': record(
      'search-credential-reference',
      ['store', 'alias', 'type', 'clear-text'],
      {
        description: 'The password in another form, of which Reeve can use only clear-text.',
        sensitive: true,
      },
    ),
    'security-realm': word('The realm with the trust store, and any key, for ldaps.'),
    'initial-context-factory': text('A Java class.', { noEffect: 'Reeve has an LDAP client of its own.' }),
    referrals: text('What is done with a referral. Reeve can only ignore it.', { default: 'IGNORE' }),
    'handles-referrals-for': text('The URLs that it stands in for.', { noEffect: ONE_CONNECTION.noEffect }),
    'always-send-client-cert': truth("Whether the key is shown for a user's bind too.", {
      default: false,
      noEffect: 'Reeve shows its key on every connection.',
    }),
    properties: {
      type: 'OBJECT',
      description: 'JNDI properties, of which Reeve reads the two timeouts.',
      items: text('A value.', { min: 0 }),
      xml: pairs('properties/property'),
    },
  }),
  xml: { path: 'management/outbound-connections/ldap', order: ['properties', 'search-credential-reference'] },
};

export const LDAP_AUTHENTICATION: ResourceDefinition = {
  type: 'authentication',
  name: 'ldap',
  description: 'Admits the users of an LDAP directory.',
  attributes: restarting('host', {
    connection: CONNECTION,
    ...SEARCH,
    'user-dn': USER_DN,
    'username-attribute': text("The attribute that holds a user's name.", {
      alternatives: ['advanced-filter'],
      xml: ['username-filter/@attribute', '@username-attribute'],
    }),
    'advanced-filter': text('A filter that finds the user {0}.', {
      alternatives: ['username-attribute'],
      xml: 'advanced-filter/@filter',
    }),
    'username-load': text('The attribute with the name that the user is known by after the login.'),
    'allow-empty-passwords': truth('Reeve refuses to start with it.', { default: false }),
    cache: CACHE,
  }),
  xml: { path: 'authentication/ldap', order: ['cache', 'username-filter', 'advanced-filter'] },
};

const FORCE = { force: truth('Whether it is done even if the login has found a DN.', { default: false }) };
const USER_SEARCH = { ...SEARCH, 'user-dn-attribute': USER_DN };
const GROUP_NAMING: Attributes = {
  'group-name': text('Whether roles see a name or a DN.', { default: 'SIMPLE', allowed: MODES }),
  iterative: truth('Whether the groups of groups count.', { default: false }),
  'group-dn-attribute': text("The attribute that holds a group's DN.", { default: 'dn' }),
  'group-name-attribute': text("The attribute that holds a group's name.", { default: 'uid' }),
};

export const LDAP_AUTHORIZATION: ResourceDefinition = {
  type: 'authorization',
  name: 'ldap',
  description: "Looks a user's groups up in an LDAP directory.",
  attributes: restarting('host', { connection: CONNECTION }),
  children: [
    choice('username-to-dn', 'username-is-dn', "Takes a user's name for its DN.", FORCE, {}),
    choice('username-to-dn', 'username-filter', "Finds a user's DN by one attribute.", FORCE, {
      ...USER_SEARCH,
      attribute: text("The attribute that holds a user's name.", { default: 'uid' }),
    }),
    choice('username-to-dn', 'advanced-filter', "Finds a user's DN by a filter.", FORCE, {
      ...USER_SEARCH,
      filter: text('A filter that finds the user {0}.', { required: true }),
    }),
    choice('group-search', 'group-to-principal', 'Finds the groups that list a member.', GROUP_NAMING, {
      ...SEARCH,
      'search-by': text('What groups list their members by.', {
        default: 'DISTINGUISHED_NAME',
        allowed: MODES,
      }),
      'principal-attribute': text('The attribute that lists them.', {
        default: 'member',
        xml: 'group-to-principal/membership-filter/@principal-attribute',
      }),
      'prefer-original-connection': ONE_CONNECTION,
    }),
    choice('group-search', 'principal-to-group', 'Reads the groups that a member lists.', GROUP_NAMING, {
      'group-attribute': text('The attribute that lists their DNs.', { default: 'memberOf' }),
      'skip-missing-groups': truth('Whether a group that is not there is passed over.', { default: false }),
      'parse-group-name-from-dn': truth("Whether a group's name is taken from its DN.", { default: false }),
      'prefer-original-connection': ONE_CONNECTION,
    }),
  ],
  xml: { path: 'authorization/ldap', order: ['username-to-dn', 'group-search'] },
};

/** The element `type` with `outer` as its attributes, around the element `name` with `inner`. */
function choice(
  type: string,
  name: string,
  description: string,
  outer: Attributes,
  inner: Attributes,
): ResourceDefinition {
  const placed = Object.entries(inner).map(([key, attribute]): [string, AttributeDefinition] => [
    key,
    { xml: `${name}/@${key}`, ...attribute },
  ]);
  return {
    type,
    name,
    description,
    attributes: restarting('host', { ...outer, ...Object.fromEntries(placed), cache: CACHE }),
    xml: { path: type, having: name, order: ['cache', name] },
  };
}

function record(
  element: string,
  names: readonly string[],
  details: Omit<AttributeDefinition, 'type'>,
): AttributeDefinition {
  const fields = Object.fromEntries(names.map((name) => [name, text(`Its ${name}.`, { min: 0 })]));
  return { type: 'OBJECT', fields, xml: objectAt(element, names), ...details };
}
