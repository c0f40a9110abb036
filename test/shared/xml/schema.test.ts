import { expect, test } from 'vitest';
import { Property } from '../../../shared/values/value.ts';
import { attributesAt, domainXml, hostXml, readDomain, readHost, set, textOf } from './files.ts';

const versioned = (text, version) => text.replace('16.0', version);

test.each([
  ['<servers>\n<sever/></servers>', '<servers> has no element <sever>. Did you mean <server>?'],
  ['<servers>\n<server name="s" grup="g"/></servers>', '<server> has no attribute grup. Did you mean group?'],
  ['<management><audit-log>\n<logger enabeld="true"/></audit-log></management>', 'Did you mean enabled?'],
  ['<profile>\n<subsytem xmlns="urn:jboss:domain:jmx:1.3"/></profile>', 'Did you mean <subsystem>?'],
  ['<jvms>\n<garbage/></jvms>', '<jvms> has no element <garbage>. It can have <jvm>.'],
  ['\n<jvms __proto__="x"/>', '<jvms> has no attribute __proto__. Remove it.'],
])('%j is refused with its line', (inside, cause) => {
  expect(() => readHost(hostXml(inside))).toThrow('host.xml:2: ');
  expect(() => readHost(hostXml(inside))).toThrow(cause);
});

test("Reeve's own subsystem is checked, and WildFly's are not", () => {
  const profile = (subsystem) => domainXml(`<profiles><profile name="p">${subsystem}</profile></profiles>`);
  expect(() => readDomain(profile('<subsystem xmlns="urn:reeve:runtime:1.0" redy-path="/"/>'))).toThrow(
    'Did you mean ready-path?',
  );
  const logging = profile('<subsystem xmlns="urn:jboss:domain:logging:8.0" odd="1"><odd/></subsystem>');
  expect(readDomain(logging).notices).toEqual(['subsystems with parts kept as XML: logging']);
});

test('a newer schema is read leniently, with a notice', () => {
  expect(readDomain(domainXml('<novelty/>', '21.0')).notices).toEqual([
    expect.stringContaining('newer than 20.0'),
    'kept as written: novelty',
  ]);
});

test("a setting that the file's schema lacks is refused, with the version that has it", () => {
  const host = readHost(versioned(hostXml('<jvms><jvm name="a"/></jvms>'), '1.7'));
  expect(() => set(host, 'jvm=a', { 'launch-command': 'nice' })).toThrow(
    /1\.7, has no host\/jvms\/jvm\/launch-command.*urn:jboss:domain:3\.0/,
  );
});

test('a setting that has moved is written where the schema has it', () => {
  const first = readHost(versioned(hostXml(''), '1.0'));
  expect(textOf(set(first, 'server-config=s', { group: 'g', 'socket-binding-port-offset': 1 }))).toContain(
    '<socket-binding-group port-offset="1"/>',
  );
  const settings = { interface: 'm', 'http-upgrade': { enabled: true } };
  const path = 'core-service=management/management-interface=http-interface';
  expect(textOf(set(readHost(versioned(hostXml(''), '3.0')), path, settings))).toContain(
    'http-upgrade-enabled="true"',
  );
  expect(textOf(set(readHost(hostXml('')), path, settings))).toContain('<http-upgrade enabled="true"/>');
});

test('the root shows its prefixes and schema locations', () => {
  const domain = readDomain(
    '<domain xmlns="urn:jboss:domain:20.0" xmlns:x="urn:x" x:schemaLocation="urn:a a.xsd"/>',
  );
  expect(attributesAt(domain, '')).toEqual({
    namespaces: [new Property('x', 'urn:x')],
    'schema-locations': [new Property('urn:a', 'a.xsd')],
  });
});
