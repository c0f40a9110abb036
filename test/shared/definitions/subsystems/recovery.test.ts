import { expect, test } from 'vitest';
import { domainXml, readDomain, set, textOf } from '../../xml/files.ts';

const SOURCE = 'profile=p/subsystem=datasources/xa-data-source=x';

const withSource = (version, inside = '') =>
  readDomain(
    domainXml(`<profiles><profile name="p"><subsystem xmlns="urn:jboss:domain:datasources:${version}">
      <datasources><xa-datasource jndi-name="java:/x" pool-name="x"><driver>h2</driver>${inside}</xa-datasource></datasources>
    </subsystem></profile></profiles>`),
  );

test.each([
  ['5.0', /<recover-credential>\s*<user-name>u<\/user-name>\s*<password>p<\/password>/],
  ['6.0', /<recover-credential (user-name="u" password="p"|password="p" user-name="u")\/>/],
  ['7.0', /<recover-credential (user-name="u" password="p"|password="p" user-name="u")\/>/],
])('a recovery login is written under datasources:%s as WildFly 39 reads it', (version, form) => {
  const edited = set(withSource(version), SOURCE, { 'recovery-username': 'u', 'recovery-password': 'p' });
  expect(textOf(edited)).toMatch(form);
});

test('a recovery login that has an element gets no attribute beside it', () => {
  const login = '<recovery><recover-credential><user-name>u</user-name></recover-credential></recovery>';
  const edited = set(withSource('7.0', login), SOURCE, { 'recovery-password': 'p' });
  expect(textOf(edited)).toContain('<password>p</password>');
});
