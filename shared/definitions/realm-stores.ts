import type { AttributeDefinition, ResourceDefinition } from '../model/definition.ts';
import { itemsOf, objectAt, orNull, place } from '../xml/codecs.ts';
import { textOf } from '../xml/drafts.ts';
import { elementAt } from '../xml/element.ts';
import type { XmlCodec } from '../xml/mapping.ts';
import { restarting, spacedNames, text, word } from './attributes.ts';

const CREDENTIAL = {
  store: word('The credential store.'),
  alias: text('The entry in that store.'),
  type: text('The kind of entry.'),
  'clear-text': text('The password itself.', { min: 0, sensitive: true }),
};

export const SSL_IDENTITY: ResourceDefinition = {
  type: 'server-identity',
  name: 'ssl',
  description: 'The key and certificate with which this host speaks TLS.',
  attributes: restarting('host', {
    ...storeAt('keystore/'),
    alias: text('The key to use, where the store has several.', { xml: 'keystore/@alias' }),
    'key-password': password("The key's password, where it is not the store's.", ['keystore/@key-password']),
    'key-password-credential-reference': reference('keystore/key-password-credential-reference'),
    'generate-self-signed-certificate-host': text(
      "While the store is missing, the controller's own authority certifies this name.",
      { xml: 'keystore/@generate-self-signed-certificate-host' },
    ),
    protocol: text('The name that Java knows TLS by.', {
      default: 'TLS',
      noEffect: 'The versions of TLS are chosen by enabled-protocols.',
    }),
    'enabled-protocols': engineList('enabled-protocols', 'The versions of TLS, such as TLSv1.3.'),
    'enabled-cipher-suites': engineList(
      'enabled-cipher-suites',
      "The ciphers, by Java's or OpenSSL's names.",
    ),
  }),
  xml: { path: 'server-identities/ssl', order: ['engine', 'keystore'] },
};

export const TRUSTSTORE: ResourceDefinition = {
  type: 'authentication',
  name: 'truststore',
  description: 'Admits clients whose certificates these authorities have signed.',
  attributes: restarting('host', storeAt('')),
  xml: { path: 'authentication/truststore' },
};

function storeAt(prefix: string): Record<string, AttributeDefinition> {
  return {
    'keystore-path': text('The file: PEM, PKCS#12 or JKS.', { xml: `${prefix}@path` }),
    'keystore-relative-to': word('The named path that it lies below.', { xml: `${prefix}@relative-to` }),
    'keystore-password': password("The store's password.", [
      `${prefix}@keystore-password`,
      `${prefix}@password`,
    ]),
    'keystore-password-credential-reference': reference(`${prefix}keystore-password-credential-reference`),
    'keystore-provider': text("The store's format.", {
      default: 'JKS',
      xml: `${prefix}@provider`,
      noEffect: "A store's format is told by its content.",
    }),
  };
}

function password(description: string, xml: readonly string[]): AttributeDefinition {
  return text(description, { min: 0, sensitive: true, xml });
}

function reference(path: string): AttributeDefinition {
  return {
    type: 'OBJECT',
    description: 'The password in another form, of which Reeve can use only clear-text.',
    sensitive: true,
    fields: CREDENTIAL,
    xml: objectAt(path, Object.keys(CREDENTIAL)),
  };
}

function engineList(attribute: string, description: string): AttributeDefinition {
  const whole = place(`engine/@${attribute}`);
  const xml: XmlCodec = {
    covers: whole.covers,
    read(element) {
      const engine = elementAt(element, 'engine');
      return engine ? orNull(spacedNames(engine, attribute)) : null;
    },
    write: (element, value, layout) =>
      whole.write(element, itemsOf(value).map(textOf).join(' ') || null, layout),
    saved: orNull,
  };
  return { type: 'LIST', description, items: text('One of them, with no space in it.'), xml };
}
