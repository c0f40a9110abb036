import { absolute } from '../spec/folders.ts';
import type { Paths } from '../spec/paths.ts';
import { type Resolved, SettingError } from '../spec/resolved.ts';
import { MAX_PORT } from '../spec/sockets.ts';
import type { Properties } from '../values/expressions.ts';
import { tlsFolders } from './authority.ts';
import { elytronServing } from './elytron-stores.ts';
import { isCertifiable } from './own-certificate.ts';
import { realmEngine, realmIdentity, realmTrust } from './realm-stores.ts';
import type { TlsSettings } from './settings.ts';

type Serving = Omit<TlsSettings, 'folders'>;

export interface Surroundings {
  readonly host: Resolved;
  readonly paths: Paths;
  readonly properties: Properties;
  /** The address of the interface that an attribute of the listener names. */
  readonly addressOf: (attribute: string) => string;
}

/** How a management interface speaks TLS. The properties, and so the flags, win over the host file. */
export function tlsOf(listener: Resolved, { host, paths, properties, addressOf }: Surroundings): TlsSettings {
  const folder = (name: string): string => properties.get(`jboss.domain.${name}.dir`) ?? '';
  const port = listener.integer('secure-port', 1, MAX_PORT);
  const secureInterface = listener.has('secure-interface') ? 'secure-interface' : 'interface';
  const inFile = listener.has('ssl-context')
    ? elytronServing(listener, host, paths)
    : ofRealm(listener, host, paths);
  const given = ofProperties(properties);
  if (given.trust && inFile.trust) {
    const problem = 'It has a trust store, and so has --tls-client-ca. Keep one.';
    throw listener.fault(listener.has('ssl-context') ? 'ssl-context' : 'security-realm', problem);
  }
  return {
    folders: tlsFolders(folder('config'), folder('data')),
    ...inFile,
    ...given,
    ...(port !== undefined && { secure: { address: addressOf(secureInterface), port } }),
  };
}

function ofRealm(listener: Resolved, host: Resolved, paths: Paths): Serving {
  const name = listener.text('security-realm') ?? '';
  const realm = host.child('core-service', 'management')?.child('security-realm', name);
  if (!realm) return {};
  const [identity, trust, engine] = [
    realmIdentity(realm, paths),
    realmTrust(realm, paths),
    realmEngine(realm),
  ];
  return { ...(identity && { identity }), ...(trust && { trust }), ...(engine && { engine }) };
}

function ofProperties(properties: Properties): Serving {
  const [file, keyFile, clientCa] = ['certificate', 'key', 'client-ca'].map((name) => {
    const path = properties.get(`reeve.tls.${name}`);
    return path && absolute(properties, path);
  });
  if (keyFile && !file) throw new SettingError('--tls-key (reeve.tls.key) needs --tls-certificate too.');
  const names = properties.get('reeve.tls.names')?.match(/[^\s,]+/g) ?? undefined;
  const wrong = names?.find((name) => !isCertifiable(name));
  if (wrong) {
    throw new SettingError(
      `--tls-names (reeve.tls.names) has ${JSON.stringify(wrong)}, which is neither an address nor a host name in ASCII.`,
    );
  }
  if (names && file) {
    throw new SettingError(
      "--tls-names is for the controller's own certificate. Drop it, or --tls-certificate.",
    );
  }
  return {
    ...(file && { identity: { file, ...(keyFile && { keyFile }) } }),
    ...(clientCa && { trust: { file: clientCa }, needsClientCertificate: true }),
    ...(names && { names }),
  };
}
