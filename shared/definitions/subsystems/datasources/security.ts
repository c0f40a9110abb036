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
  ...credentials({ at: 'security', prefix: '', user: 'user-name', attributesSince: 7.1 }),
  'reauth-plugin-class-name': text('The class that changes the user of a connection.', {
    xml: 'security/reauth-plugin/@class-name',
  }),
  'reauth-plugin-properties': properties(
    'Settings for the class that changes the user.',
    textPairs('security/reauth-plugin/config-property'),
  ),
};

export const RECOVERY: Attributes = {
  // The schemas have elements here until 7.1, but WildFly 39 refuses them from 6.0 on.
  ...credentials({
    at: 'recovery/recover-credential',
    prefix: 'recovery-',
    user: 'recovery-username',
    attributesSince: 6,
  }),
  'no-recovery': truth('Whether it is left out of recovery.', { xml: 'recovery/@no-recovery' }),
  'recovery-plugin-class-name': text('The class that looks after connections for recovery.', {
    xml: 'recovery/recover-plugin/@class-name',
  }),
  'recovery-plugin-properties': properties(
    'Settings for the recovery class.',
    textPairs('recovery/recover-plugin/config-property'),
  ),
};

/** One way to log in, in the element `at`. */
interface Login {
  readonly at: string;
  readonly prefix: string;
  /** The one attribute that is not named with `prefix`. */
  readonly user: string;
  /** The version from which the user and the password are XML attributes, not elements. */
  readonly attributesSince: number;
}

function credentials(login: Login): Attributes {
  const { at, prefix, user } = login;
  const [domain, context] = [`${prefix}security-domain`, `${prefix}authentication-context`];
  const [password, reference] = [`${prefix}password`, `${prefix}credential-reference`];
  return {
    [user]: text('Who logs in.', {
      alternatives: [domain, context],
      xml: attributeOrText(login, 'user-name'),
    }),
    [password]: text('The password.', {
      sensitive: true,
      alternatives: [reference],
      xml: attributeOrText(login, 'password'),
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

/** A login that has elements goes on with them, since no WildFly reads a mix of both forms. */
function attributeOrText({ at, attributesSince }: Login, name: string): XmlCodec {
  const asText = textAt(`${at}/${name}`);
  const byVersion = changedIn(attributesSince, place(`${at}/@${name}`), asText);
  const elements = ['user-name', 'password'].map((each) => textAt(`${at}/${each}`));
  return {
    ...byVersion,
    write(element, value, layout) {
      const hasElements = elements.some((codec) => codec.read(element) !== null);
      return (hasElements ? asText : byVersion).write(element, value, layout);
    },
  };
}
