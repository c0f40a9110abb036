import { describe, expect, test } from 'vitest';
import { resourceAt, withResource } from '../../../../shared/model/resource.ts';
import { at, attributesAt, difference, readDomain, remove, set, textOf } from '../../xml/files.ts';
import { expectRoundTrips } from './round-trip.ts';

const domainWith = (subsystems, version = '20.0') =>
  readDomain(`<domain xmlns="urn:jboss:domain:${version}">
  <profiles>
    <profile name="p">
${subsystems.replace(/^/gm, '      ')}
    </profile>
  </profiles>
</domain>`);

const datasources = (version, inside = '') => `<subsystem xmlns="urn:jboss:domain:datasources:${version}">
  <datasources>
    <datasource jndi-name="java:/Shop" pool-name="Shop" colour="blue">
      <!-- The shop's own. -->
      <connection-url><![CDATA[jdbc:h2:a&b]]></connection-url>
      <driver> h2 </driver>${inside}
    </datasource>
  </datasources>
</subsystem>`;

const UNDERTOW = `<subsystem xmlns="urn:jboss:domain:undertow:community:14.0" xmlns:x="urn:example">
  <server name="default-server">
    <host name="default-host" alias="a, b ${'${c:d,e}'}" x:note="kept">
      <http-invoker  security-realm='r'/>
    </host>
  </server>
  <servlet-container name="default">
    <!-- Stays. -->
    <x:jsp-config/>
  </servlet-container>
  <filters>
    <mod-cluster name="balancer"/>
    <gzip name="gzip"/>
  </filters>
</subsystem>`;

const SHOP = 'profile=p/subsystem=datasources/data-source=Shop';
const HOST = 'profile=p/subsystem=undertow/server=default-server/host=default-host';
const added = (before, after) => difference(before, after).map((line) => line.replace(/^(.) */, '$1'));
const copyOf = (file) =>
  file.withTree(withResource(file.tree, at('profile=q'), resourceAt(file.tree, at('profile=p'))));

describe('reading', () => {
  test("an element's text is decoded and trimmed, and an empty switch is on", () => {
    const file = domainWith(datasources('1.0', '<statement><share-prepared-statements/></statement>'));
    expect(attributesAt(file, SHOP)).toMatchObject({
      'connection-url': 'jdbc:h2:a&b',
      'driver-name': 'h2',
      'share-prepared-statements': true,
    });
  });

  test('aliases are split at commas and spaces, but not inside an expression', () => {
    expect(attributesAt(domainWith(UNDERTOW), HOST).alias).toEqual(['a', 'b', { text: '${c:d,e}' }]);
  });

  test('a bad value is refused with its line', () => {
    const pool = '<pool><max-pool-size>many</max-pool-size></pool>';
    expect(() => domainWith(datasources('7.2', pool))).toThrow(/domain.xml:6: .*"many" .*'max-pool-size'/);
  });
});

describe('writing', () => {
  test.each([
    ['7.0', ['+<security>', '+<user-name>a&lt;"b</user-name>', '+</security>']],
    ['7.2', ['+<security user-name="a&lt;&quot;b"/>']],
  ])('a user has the form of version %s', (version, lines) => {
    const file = domainWith(datasources(version));
    const edited = set(file, SHOP, { 'user-name': 'a<"b' });
    expect(added(file, edited)).toEqual(lines);
    expect(textOf(set(readDomain(edited.bytes), SHOP, { 'user-name': null }))).toBe(textOf(file));
  });

  test("sections go in the schema's order, whichever came first", () => {
    const timed = set(domainWith(datasources('5.0')), SHOP, { 'query-timeout': 5n, 'max-pool-size': 9 });
    const edited = set(timed, SHOP, { 'validate-on-match': true, 'min-pool-size': 1 });
    expect(textOf(edited)).toMatch(/<driver>.*<min-pool-size>.*<max-pool-size>.*<validation>.*<timeout>/s);
  });

  test("what the file's version cannot say is refused", () => {
    expect(() => set(domainWith(datasources('1.1')), SHOP, { 'statistics-enabled': true })).toThrow(
      "datasources:1.1 has no 'statistics-enabled', which came with version 1.2",
    );
  });

  test.each([
    ['1.2', '1.1'],
    ['4.2', '3.0'],
    ['20.0', '8.0'],
  ])('a new subsystem in a domain of version %s has version %s', (domain, own) => {
    const file = domainWith('<subsystem xmlns="urn:example:mail:1.0"/>', domain);
    const edited = set(file, 'profile=p/subsystem=logging', {});
    expect(added(file, edited)).toEqual([`+<subsystem xmlns="urn:jboss:domain:logging:${own}"/>`]);
  });

  test('any edits read back as they were made', () => {
    expectRoundTrips(domainWith(`${datasources('7.2')}\n${UNDERTOW}`), 8);
    expectRoundTrips(domainWith(datasources('1.0'), '1.3'), 3);
  });
});

describe('what is not declared', () => {
  test('is untouched by an edit beside it', () => {
    const file = domainWith(UNDERTOW);
    expect(added(file, set(file, HOST, { alias: ['z'] }))).toEqual([
      '-<host name="default-host" alias="a, b ${c:d,e}" x:note="kept">',
      '+<host name="default-host" alias="z" x:note="kept">',
    ]);
  });

  test('comes along with a copy of an edited profile', () => {
    const edited = set(domainWith(`${datasources('4.0')}\n${UNDERTOW}`), HOST, { alias: ['z'] });
    const copy = textOf(remove(readDomain(copyOf(edited).bytes), 'profile=p'));
    for (const part of [
      'datasources:4.0',
      'colour="blue"',
      'undertow:community:14.0',
      'x:note="kept"',
      'alias="z"',
      "<http-invoker  security-realm='r'/>",
      '<!-- Stays. -->',
      '<mod-cluster name="balancer"/>',
    ]) {
      expect(copy).toContain(part);
    }
    expect(copy).toMatch(/<server .*<servlet-container .*<gzip .*<mod-cluster /s);
  });

  test('goes when its resource is replaced in one change', () => {
    const file = domainWith(datasources('7.2'));
    const attributes = { 'jndi-name': 'java:/New', 'driver-name': 'pg' };
    const edited = file.withTree(withResource(file.tree, at(SHOP), { attributes, children: new Map() }));
    expect(attributesAt(readDomain(edited.bytes), SHOP)).toEqual(attributes);
  });
});
