import type { AttributeDefinition } from '../../../model/definition.ts';
import { objectAt, place } from '../../../xml/codecs.ts';
import type { XmlCodec } from '../../../xml/mapping.ts';
import { textAt, textPairs } from '../../../xml/text-codecs.ts';
import { changedIn } from '../../../xml/versions.ts';
import { text, truth, word } from '../../attributes.ts';
import { type Attributes, properties } from '../attributes.ts';

const REFERENCE_FIELDS = {
  store: word('A credential store.'),
  alias: text('The entry in that store.'),
  type: text('The class of the credential.'),
  'clear-text': text('The password itself.', { sensitive: true }),
};

export const SECURITY: Attributes = {
  ...credentials('security', '', 'user-name'),
  'reauth-plugin-class-name': text('The class that changes the user of a connection.', {
    xml: 'security/reauth-plugin/@class-name',
  }),
  'reauth-plugin-properties': properties(
    'Settings for the class that changes the user.',
    textPairs('security/reauth-plugin/config-property'),
  ),
};

export const RECOVERY: Attributes = {
  ...credentials('recovery/recover-credential', 'recovery-', 'recovery-username'),
  'no-recovery': truth('Whether it is left out of recovery.', { xml: 'recovery/@no-recovery' }),
  'recovery-plugin-class-name': text('The class that looks after connections for recovery.', {
    xml: 'recovery/recover-plugin/@class-name',
  }),
  'recovery-plugin-properties': properties(
    'Settings for the recovery class.',
    textPairs('recovery/recover-plugin/config-property'),
  ),
};

/** One way to log in, in the element `at`. `user` is the one attribute that is not named with `prefix`. */
function credentials(at: string, prefix: string, user: string): Attributes {
  const [domain, context] = [`${prefix}security-domain`, `${prefix}authentication-context`];
  const [password, reference] = [`${prefix}password`, `${prefix}credential-reference`];
  return {
    [user]: text('Who logs in.', { alternatives: [domain, context], xml: attributeOrText(at, 'user-name') }),
    [password]: text('The password.', {
      sensitive: true,
      alternatives: [reference],
      xml: attributeOrText(at, 'password'),
    }),
    [reference]: credentialReference(at, password),
    [domain]: text('A security domain that has the credentials.', {
      alternatives: [user, context],
      xml: textAt(`${at}/security-domain`),
    }),
    [`${prefix}elytron-enabled`]: truth('Whether Elytron has the credentials.', {
      default: false,
      xml: textAt(`${at}/elytron-enabled`, true),
    }),
    [context]: word('The Elytron context that has the credentials.', {
      alternatives: [domain, user],
      xml: textAt(`${at}/authentication-context`),
    }),
  };
}

function credentialReference(at: string, password: string): AttributeDefinition {
  return {
    type: 'OBJECT',
    description: 'Where the password is. Only clear-text becomes a variable of a process.',
    fields: REFERENCE_FIELDS,
    alternatives: [password],
    xml: objectAt(`${at}/credential-reference`, Object.keys(REFERENCE_FIELDS)),
  };
}

function attributeOrText(at: string, name: string): XmlCodec {
  return changedIn(7.1, place(`${at}/@${name}`), textAt(`${at}/${name}`));
}
