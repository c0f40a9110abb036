import type { Paths } from '../spec/paths.ts';
import type { Resolved } from '../spec/resolved.ts';
import { engineOf } from './engine.ts';
import type { Engine, KeySource, TrustSource } from './settings.ts';

/** A security realm's `<server-identities><ssl>`. */
export function realmIdentity(realm: Resolved, paths: Paths): KeySource | undefined {
  const ssl = realm.child('server-identity', 'ssl');
  // With no <keystore>, it only chooses versions and ciphers.
  if (!ssl?.has('keystore-path') && !ssl?.has('keystore-provider')) return undefined;
  return {
    ...storeOf(ssl, paths),
    keyPassword: passwordOf(ssl, 'key-password'),
    alias: ssl.text('alias'),
    fallbackHost: ssl.text('generate-self-signed-certificate-host'),
  };
}

/** A security realm's `<authentication><truststore>`. */
export function realmTrust(realm: Resolved, paths: Paths): TrustSource | undefined {
  const truststore = realm.child('authentication', 'truststore');
  return truststore && storeOf(truststore, paths);
}

export function realmEngine(realm: Resolved): Engine | undefined {
  const ssl = realm.child('server-identity', 'ssl');
  const attributes = {
    protocols: 'enabled-protocols',
    ciphers: ['enabled-cipher-suites'],
    isExhaustive: true,
  };
  return ssl && engineOf(ssl, attributes);
}

/** The password in a `credential-reference`. */
export function referencedPassword(reference: Resolved): string | undefined {
  if (!reference.has('store') && !reference.has('type')) return reference.text('clear-text');
  throw reference.fault(
    'credential-reference',
    'Reeve cannot open credential stores, or run a command for a password. ' +
      'Write clear-text with an encrypted expression, or with "${env.NAME}".',
  );
}

function storeOf(source: Resolved, paths: Paths): TrustSource {
  const place = source.part({
    path: source.raw('keystore-path'),
    'relative-to': source.raw('keystore-relative-to'),
  });
  if (!place?.has('path')) throw source.fault('keystore-path', 'Reeve reads keys only from files. Name one.');
  return { file: paths.locate(place), password: passwordOf(source, 'keystore-password') };
}

function passwordOf(source: Resolved, attribute: string): string | undefined {
  const reference = source.part(source.raw(`${attribute}-credential-reference`));
  return reference ? referencedPassword(reference) : source.text(attribute);
}
