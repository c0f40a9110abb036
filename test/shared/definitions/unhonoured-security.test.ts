import { expect, test } from 'vitest';
import { unhonouredSecurity } from '../../../shared/definitions/unhonoured-security.ts';
import { hostXml, readHost } from '../xml/files.ts';

const SSL = '<server-identities><ssl><keystore path="k"/></ssl></server-identities>';
const authentication = (kind) => `<authentication><local/><${kind}/></authentication>`;
const listener = (kind, attributes = 'security-realm="R"', socket = '') =>
  `<${kind}-interface ${attributes}><socket interface="m" port="1" ${socket}/></${kind}-interface>`;

function faults({ realm = '', interfaces = '', role }) {
  const management = `<management>
    <security-realms><security-realm name="R">${realm}</security-realm></security-realms>
    <management-interfaces>${interfaces}</management-interfaces>
  </management>`;
  return unhonouredSecurity(readHost(hostXml(management, role)).tree);
}

test.each(['jaas', 'kerberos'])('%s counts in a realm in use', (kind) => {
  const realm = authentication(kind);
  expect(faults({ realm, interfaces: listener('http') })).toEqual([
    expect.stringContaining(`authentication/${kind}`),
  ]);
  expect(faults({ realm, interfaces: listener('http', '') })).toEqual([]);
});

test('a certificate that no port serves is no obstacle', () => {
  expect(faults({ realm: SSL, interfaces: listener('http') })).toEqual([]);
});
