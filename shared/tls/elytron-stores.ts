import { ElytronElement } from '../spec/elytron.ts';
import type { Paths } from '../spec/paths.ts';
import type { Resolved } from '../spec/resolved.ts';
import { engineOf } from './engine.ts';
import { referencedPassword } from './realm-stores.ts';
import type { Engine, KeySource, TlsSettings, TrustSource } from './settings.ts';

const CIPHERS = ['cipher-suite-filter', 'cipher-suite-names'];

/** What the `server-ssl-context` that an interface names asks for. */
export function elytronServing(
  listener: Resolved,
  host: Resolved,
  paths: Paths,
): Omit<TlsSettings, 'folders'> {
  const elytron = ElytronElement.of(host);
  const context = elytron.namedBy(listener, 'ssl-context', 'tls/server-ssl-contexts/server-ssl-context');
  const { settings } = context;
  const needsClientCertificate = settings.flag('need-client-auth') ?? false;
  const asks = needsClientCertificate || (settings.flag('want-client-auth') ?? false);
  if (asks && !settings.has('trust-manager')) {
    throw settings.fault('trust-manager', 'It has none, so no client certificate can be checked. Name one.');
  }
  return {
    identity: identityBehind(settings, elytron, paths),
    trust: asks ? trustBehind(settings, elytron, paths) : undefined,
    needsClientCertificate,
    engine: elytronEngine(settings),
  };
}

/** The versions and ciphers of a `client-ssl-context` or a `server-ssl-context`. */
export function elytronEngine(context: Resolved): Engine | undefined {
  return engineOf(context, { protocols: 'protocols', ciphers: CIPHERS, isExhaustive: false });
}

/** The stores of a `client-ssl-context` or a `server-ssl-context`. */
export function elytronStores(
  { settings }: ElytronElement,
  elytron: ElytronElement,
  paths: Paths,
): { identity?: KeySource; trust?: TrustSource } {
  return {
    ...(settings.has('key-manager') && { identity: identityBehind(settings, elytron, paths) }),
    ...(settings.has('trust-manager') && { trust: trustBehind(settings, elytron, paths) }),
  };
}

function identityBehind(context: Resolved, elytron: ElytronElement, paths: Paths): KeySource {
  const manager = elytron.namedBy(context, 'key-manager', 'tls/key-managers/key-manager');
  const store = keyStoreOf(manager, elytron);
  return {
    ...fileOf(store, paths),
    keyPassword: passwordIn(manager),
    alias: aliasIn(manager.settings) ?? aliasIn(store.settings),
    fallbackHost: manager.settings.text('generate-self-signed-certificate-host'),
  };
}

function trustBehind(context: Resolved, elytron: ElytronElement, paths: Paths): TrustSource {
  const manager = elytron.namedBy(context, 'trust-manager', 'tls/trust-managers/trust-manager');
  const store = keyStoreOf(manager, elytron);
  const filtered = [manager, store].find(({ settings }) => settings.has('alias-filter'))?.settings;
  if (filtered) {
    throw filtered.fault(
      'alias-filter',
      'Reeve trusts all of a store. Give those certificates a store of their own.',
    );
  }
  const lacking = [
    ...manager.at('ocsp').map(() => 'ocsp'),
    ...(manager.settings.has('maximum-cert-path') ? ['maximum-cert-path'] : []),
  ];
  if (lacking[0]) {
    throw manager.settings.fault(
      lacking[0],
      'Reeve cannot honour it. It checks a certificate-revocation-list.',
    );
  }
  const lists = [
    ...manager.at('certificate-revocation-list'),
    ...manager.at('certificate-revocation-lists/*'),
  ];
  return { ...fileOf(store, paths), revocations: lists.map(({ settings }) => paths.locate(settings)) };
}

function keyStoreOf(manager: ElytronElement, elytron: ElytronElement): ElytronElement {
  const store = elytron.namedBy(manager.settings, 'key-store', 'tls/key-stores/*');
  if (store.kind === 'key-store') return store;
  throw manager.settings.fault(
    'key-store',
    `Reeve cannot read a ${store.kind}. Use a key-store with a <file>.`,
  );
}

function fileOf(store: ElytronElement, paths: Paths): TrustSource {
  const [file] = store.at('file');
  if (!file) throw store.settings.fault('file', 'Reeve reads keys only from files. Name one.');
  return { file: paths.locate(file.settings), password: passwordIn(store) };
}

function passwordIn(element: ElytronElement): string | undefined {
  const [reference] = element.at('credential-reference');
  return reference && referencedPassword(reference.settings);
}

function aliasIn(source: Resolved): string | undefined {
  if (source.text('alias-filter') === 'ALL') return undefined;
  return source.parsed('alias-filter', 'one alias', (text) => /^(?:NONE:\+)?([^,:]+)$/.exec(text)?.[1]);
}
