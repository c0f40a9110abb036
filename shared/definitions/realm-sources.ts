import type { ResourceDefinition } from '../model/definition.ts';
import { pairs } from '../xml/codecs.ts';
import { textAt } from '../xml/text-codecs.ts';
import { restarting, text, truth, word } from './attributes.ts';

const FILE = {
  path: text('The file.', { required: true }),
  'relative-to': word('The named path that it lies below.'),
};

const LOCAL: ResourceDefinition = {
  type: 'authentication',
  name: 'local',
  description: 'Admits users on this machine, who prove themselves through the file system.',
  attributes: restarting('host', {
    'default-user': text('The name of a local user who gives none. Without it, that is $local.'),
    'allowed-users': text('The other names that a local user may give, apart by commas, or * for any.'),
    'skip-group-loading': truth("Whether a local user's groups are left out.", { default: false }),
  }),
  xml: { path: 'authentication/local' },
};

const USERS_FILE: ResourceDefinition = {
  type: 'authentication',
  name: 'properties',
  description: 'Admits the accounts in a properties file.',
  attributes: restarting('host', {
    ...FILE,
    'plain-text': truth('Whether it holds passwords instead of hashes.', { default: false }),
  }),
  xml: { path: 'authentication/properties' },
};

const USER: ResourceDefinition = {
  type: 'user',
  description: 'An account.',
  attributes: restarting('host', {
    password: text('Its password.', { sensitive: true, xml: textAt('password') }),
  }),
  xml: { path: 'user', key: 'username' },
};

const INLINE_USERS: ResourceDefinition = {
  type: 'authentication',
  name: 'users',
  description: 'Admits the accounts that it lists.',
  attributes: {},
  children: [USER],
  xml: { path: 'authentication/users' },
};

const GROUPS_FILE: ResourceDefinition = {
  type: 'authorization',
  name: 'properties',
  description: "Takes users' groups from a properties file.",
  attributes: restarting('host', FILE),
  xml: { path: 'authorization/properties' },
};

const PLUG_IN_MODULE: ResourceDefinition = {
  type: 'plug-in',
  description: 'A JavaScript module with plug-ins, named by its path from the configuration folder.',
  attributes: {},
  xml: { path: 'plug-ins/plug-in', key: 'module' },
};

function plugIn(type: string, description: string, more = {}): ResourceDefinition {
  const attributes = restarting('host', {
    name: word("The name under which one of the realm's modules exports it.", { required: true }),
    properties: {
      type: 'OBJECT',
      description: 'The settings that it is given.',
      sensitive: true,
      items: text('A value.', { min: 0 }),
      xml: pairs('properties/property'),
    },
    ...more,
  });
  return { type, name: 'plug-in', description, attributes, xml: { path: `${type}/plug-in` } };
}

/** Where a security realm finds users and their groups. */
export const REALM_SOURCES: readonly ResourceDefinition[] = [
  LOCAL,
  USERS_FILE,
  INLINE_USERS,
  GROUPS_FILE,
  PLUG_IN_MODULE,
  plugIn('authentication', 'Has a plug-in check passwords.', {
    mechanism: word('How a client proves itself.', {
      default: 'PLAIN',
      noEffect: 'A plug-in is always given the password.',
    }),
  }),
  plugIn('authorization', "Asks a plug-in for users' groups."),
];
