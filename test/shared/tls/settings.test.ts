import { expect, test } from 'vitest';
import { withConstantHeaders } from '../../../shared/management/constant-headers.ts';
import { hostSettings } from '../../../shared/spec/host-settings.ts';
import { hostOf, machine } from '../spec/models.ts';

const SOCKET = '<socket interface="public" port="9990"/>';

function listenerOf({ realm, attributes = '', inside = SOCKET, tls, given = {} }) {
  const realms = `<security-realms><security-realm name="R">${realm}</security-realm></security-realms>`;
  const named = (realm ? 'security-realm="R"' : '') + (tls ? 'ssl-context="context"' : '');
  const host = `<management>${realm ? realms : ''}
      <management-interfaces><http-interface ${named} ${attributes}>${inside}</http-interface></management-interfaces>
    </management>
    ${tls ? `<profile><subsystem xmlns="urn:wildfly:elytron:18.0"><tls>${tls}</tls></subsystem></profile>` : ''}`;
  return hostSettings(hostOf({ host }), machine(given)).listeners[0];
}

const ssl = (inside) => `<server-identities><ssl>${inside}</ssl></server-identities>`;
const engine = (attributes) => listenerOf({ realm: ssl(`<engine ${attributes}/>`) }).tls.engine;
const elytron = ({ context = '', keys = '', trust = '', reference = 'clear-text="store"' }) => `
  <key-stores>
    <key-store name="keys"><credential-reference ${reference}/><file path="/keys"/></key-store>
    <key-store name="clients"><file path="/clients"/></key-store>
  </key-stores>
  <key-managers>
    <key-manager name="km" key-store="keys" ${keys}><credential-reference clear-text="key"/></key-manager>
  </key-managers>
  <trust-managers><trust-manager name="tm" key-store="clients">${trust}</trust-manager></trust-managers>
  <server-ssl-contexts><server-ssl-context name="context" key-manager="km" ${context}/></server-ssl-contexts>`;
const MUTUAL = 'trust-manager="tm" need-client-auth="true"';

test("a realm's stores serve its interface", () => {
  const keystore = `<keystore path="k.jks" relative-to="jboss.domain.config.dir" keystore-password="a"
    alias="server" key-password="b" generate-self-signed-certificate-host="dc"/>`;
  const realm = `${ssl(keystore)}<authentication><truststore path="/t" keystore-password="c"/></authentication>`;
  const { tls } = listenerOf({ realm, inside: SOCKET.replace('/>', ' secure-port="9993"/>') });
  expect(tls).toMatchObject({
    identity: {
      file: '/base/configuration/k.jks',
      password: 'a',
      keyPassword: 'b',
      alias: 'server',
      fallbackHost: 'dc',
    },
    trust: { file: '/t', password: 'c' },
    secure: { address: '127.0.0.1', port: 9993 },
  });
});

test('an Elytron context gives keys, trust and revocations', () => {
  const trust = '<certificate-revocation-list path="/crl"/>';
  expect(
    listenerOf({ tls: elytron({ context: MUTUAL, keys: 'alias-filter="one"', trust }) }).tls,
  ).toMatchObject({
    identity: { file: '/keys', password: 'store', keyPassword: 'key', alias: 'one' },
    trust: { file: '/clients', revocations: ['/crl'] },
    needsClientCertificate: true,
  });
  expect(listenerOf({ tls: elytron({ context: 'trust-manager="tm"' }) }).tls.trust).toBeUndefined();
});

test("a certificate from a property replaces the file's, and leaves its demand for one of clients", () => {
  const { tls } = listenerOf({
    tls: elytron({ context: MUTUAL }),
    given: { 'reeve.tls.certificate': '/c.pem' },
  });
  expect([tls.identity, tls.needsClientCertificate]).toEqual([{ file: '/c.pem' }, true]);
});

test('--tls-client-ca demands a certificate', () => {
  const { tls } = listenerOf({ given: { 'reeve.tls.client-ca': '/ca' } });
  expect(tls).toMatchObject({ trust: { file: '/ca' }, needsClientCertificate: true });
});

test.each([
  ['enabled-protocols="TLSv1 TLSv1.1 TLSv1.2"', { minVersion: 'TLSv1.2', maxVersion: 'TLSv1.2' }],
  [
    'enabled-cipher-suites="TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256 TLS_RSA_WITH_AES_256_CBC_SHA"',
    {
      minVersion: 'TLSv1.2',
      maxVersion: 'TLSv1.2',
      ciphers: 'ECDHE-RSA-AES128-GCM-SHA256:AES256-SHA:!aNULL:!eNULL',
    },
  ],
  [
    'enabled-cipher-suites="TLS_AES_256_GCM_SHA384"',
    { minVersion: 'TLSv1.3', maxVersion: 'TLSv1.3', ciphers: 'TLS_AES_256_GCM_SHA384' },
  ],
])('%s', (attributes, expected) => expect(engine(attributes)).toEqual(expected));

const header = (attributes) =>
  `<constant-headers><header-mapping path="/management"><header ${attributes}/></header-mapping></constant-headers>${SOCKET}`;

test.each([
  [{ realm: ssl('<engine enabled-protocols="TLSv1.1"/>') }, 'only TLSv1.2 and TLSv1.3'],
  [{ realm: ssl('<engine enabled-cipher-suites="TLS_RSA_WITH_NULL_SHA"/>') }, 'none of these ciphers'],
  [{ realm: ssl('<keystore provider="PKCS11" keystore-password="a"/>') }, 'only from files'],
  [{ tls: elytron({ context: 'cipher-suite-filter="NONSENSE"' }) }, 'none of these ciphers'],
  [{ tls: elytron({ context: 'need-client-auth="true"' }) }, 'trust-manager of'],
  [{ tls: elytron({ context: MUTUAL, trust: '<ocsp/>' }) }, 'ocsp of'],
  [{ tls: elytron({ keys: 'alias-filter="ALL:-old"' }) }, 'must be one alias'],
  [{ tls: elytron({ reference: 'store="s" alias="a"' }) }, 'cannot open credential stores'],
  [{ given: { 'reeve.tls.key': '/k' } }, 'needs --tls-certificate'],
  [{ given: { 'reeve.tls.names': 'a.example,https://b' } }, '"https://b"'],
  [{ inside: header('name="Content-Length" value="1"') }, "the controller's to set"],
  [{ inside: header('name="A" value="b&#10;c"') }, 'a character that a header may not have'],
])('what cannot be honoured is refused by name (%#)', (parts, message) => {
  expect(() => listenerOf(parts)).toThrow(message);
});

test("a constant header replaces the controller's, at its path and below", () => {
  const { headers } = listenerOf({ inside: header('name="x-frame-options" value="DENY"') });
  const at = (url) => Object.values(withConstantHeaders({ 'X-Frame-Options': 'own' }, headers, url)).flat();
  expect(['/management?a', '/management/a', '/management-upload'].map(at)).toEqual([
    ['DENY'],
    ['DENY'],
    ['own'],
  ]);
});
