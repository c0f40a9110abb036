import { expect, test } from 'vitest';
import { byFilter, byUid, elytronHost, legacyHost, realmIn } from './hosts.ts';

const url = 'ldap://127.0.0.1:1';
const property = (name, value) => `<properties><property name="${name}" value="${value}"/></properties>`;

test.each([
  [{ users: byUid('allow-empty-passwords="true"') }, /allow-empty-passwords of .*authentication=ldap/],
  [{ users: byUid().replace('"directory"', '"other"') }, 'no <ldap> named other'],
  [{ users: byUid().replace('"uid"', '"uid=*)(cn"') }, "an LDAP attribute's name"],
  [{ users: byFilter('(uid=alice)') }, 'It needs {0}'],
  [{ users: byFilter('(|(uid={0})') }, 'do not pair up'],
  [{ users: byFilter('(mail={0}@example.org)') }, 'Add username-load'],
  [{ connection: 'referrals="FOLLOW"' }, 'follows no referrals'],
  [{ password: '' }, 'It has no password'],
  [{ url: 'http://127.0.0.1' }, 'It must be ldap://'],
  [{ url: `${url}/dc=example` }, 'with no DN behind it'],
  [
    { inside: property('java.naming.security.protocol', 'ssl') },
    'cannot honour java.naming.security.protocol',
  ],
  [{ inside: property('com.sun.jndi.ldap.read.timeout', 'soon') }, 'must be milliseconds'],
])('a security realm with %j is refused', (parts, cause) => {
  expect(() => realmIn(legacyHost({ url, ...parts }))).toThrow(cause);
});

test.each([
  [{ realm: 'direct-verification="true" allow-blank-password="true"' }, 'allow-blank-password of'],
  [{ realm: '' }, 'direct-verification of'],
  [{ realm: '', mapping: '<user-password-mapper from="carLicense"/>' }, 'only by a bind'],
  [{ mapping: '<x509-credential-mapper/>' }, 'x509-credential-mapper of'],
  [{ context: 'referral-mode="follow"' }, 'follows no referrals'],
  [{ context: 'authentication-level="GSSAPI"' }, 'Use simple or none'],
])('an ldap-realm with %j is refused', (parts, cause) => {
  expect(() => realmIn(elytronHost({ url, ...parts }))).toThrow(cause);
});
