import { expect, test } from 'vitest';
import { parseStandaloneFlags } from '../../../cli/standalone/flags.ts';

test("WildFly's flags for a standalone server are taken", () => {
  const words = '--read-only-server-config=full.xml -b 0.0.0.0 -bmanagement=10.0.0.1 --start-mode suspend';
  expect(parseStandaloneFlags(words.split(' '))).toMatchObject({
    domainConfig: 'full.xml',
    readOnly: new Set(['domain', 'host']),
    properties: new Map([
      ['jboss.bind.address', '0.0.0.0'],
      ['jboss.bind.address.management', '10.0.0.1'],
    ]),
    suspended: true,
  });
});

test.each([
  ['--host-config=host.xml', 'is for a managed domain'],
  ['--server-config', '--server-config needs a value'],
  ['--server-confg=a.xml', 'is not a flag of standalone.sh'],
  ['--start-mode=late', 'one of normal, admin-only, suspend'],
  ['--debug', 'JAVA_OPTS'],
])('%s is refused', (word, cause) => {
  expect(() => parseStandaloneFlags([word])).toThrow(cause);
});
