import { expect, test } from 'vitest';
import { OperationError } from '../../../shared/model/operation.ts';
import { resourceAt, withResource } from '../../../shared/model/resource.ts';
import {
  at,
  attributesAt,
  difference,
  domainXml,
  hostXml,
  readDomain,
  readHost,
  remove,
  set,
  template,
  textOf,
} from './files.ts';

const domain = readDomain(template('domain.xml'));
const GROUP = 'server-group=main-server-group';

test('changing one attribute changes one line', () => {
  expect(difference(domain, set(domain, `${GROUP}/deployment=hello`, { enabled: null }))).toEqual([
    '-                <deployment name="hello" runtime-name="hello"/>',
    '+                <deployment name="hello" runtime-name="hello" enabled="false"/>',
  ]);
});

test("new elements go in the schema's order", () => {
  const property = set(domain, `${GROUP}/system-property=a`, { value: '1' });
  const options = set(property, `${GROUP}/jvm=j`, { 'jvm-options': ['-ea'] });
  expect(textOf(set(options, `${GROUP}/jvm=j`, { 'heap-size': '1m' }))).toContain(`
        <server-group name="main-server-group" profile="default">
            <jvm name="j">
                <heap size="1m"/>
                <jvm-options>
                    <option value="-ea"/>
                </jvm-options>
            </jvm>
            <socket-binding-group ref="standard-sockets"/>
            <deployments>
                <deployment name="hello" runtime-name="hello"/>
            </deployments>
            <system-properties>
                <property name="a" value="1"/>
            </system-properties>
        </server-group>`);
});

test("new text has the file's prefix, quotes, indentation and line ends", () => {
  const file = readDomain("<d:domain xmlns:d='urn:jboss:domain:4.0'>\r\n\t<d:profiles/>\r\n</d:domain>");
  const edited = set(set(file, "profile=it's", {}), "profile=it's/subsystem=runtime", { listens: false });
  expect(textOf(edited).split('\r\n').slice(1, -1)).toEqual([
    '\t<d:profiles>',
    "\t\t<d:profile name='it&apos;s'>",
    "\t\t\t<subsystem xmlns='urn:reeve:runtime:1.0' listens='false'/>",
    '\t\t</d:profile>',
    '\t</d:profiles>',
  ]);
});

test.each([
  '',
  '\n',
  '<paths/>',
  '<paths />',
  '<paths></paths>',
  '\n <paths>\n\n </paths>\n',
  '<paths> <!-- c --> </paths>',
])('adding and removing a path gives back %j', (inside) => {
  const file = readDomain(domainXml(inside));
  expect(textOf(remove(set(file, 'path=p', { path: '/p' }), 'path=p'))).toBe(textOf(file));
});

test('a wrapper that was added goes again, even after a restart', () => {
  const restarted = readDomain(set(domain, 'system-property=a', { value: '1' }).bytes);
  expect(textOf(remove(restarted, 'system-property=a'))).toBe(textOf(domain));
});

test('comments stay beside their neighbours', () => {
  const paths = (...lines) => domainXml(`\n<paths>\n  ${lines.join('\n  ')}\n</paths>\n`);
  const added = set(readDomain(paths('<!-- above -->', '<path name="a"/> <!-- about a -->')), 'path=b', {});
  expect(textOf(added)).toBe(
    paths('<!-- above -->', '<path name="a"/> <!-- about a -->', '<path name="b"/>'),
  );
  expect(textOf(remove(added, 'path=a'))).toBe(
    paths('<!-- above -->', '<!-- about a -->', '<path name="b"/>'),
  );
});

test('a change to a list touches only its own item', () => {
  const options = (file, ...list) => set(file, `${GROUP}/jvm=j`, { 'jvm-options': list });
  const before = options(domain, '-a', '-c');
  const line = (sign, value) => `${sign}                    <option value="${value}"/>`;
  expect(difference(before, options(before, '-b', '-a', '-c'))).toEqual([line('+', '-b')]);
  expect(difference(before, options(before, '-a', '-b', '-c'))).toEqual([line('+', '-b')]);
  expect(difference(before, options(before, '-c'))).toEqual([line('-', '-a')]);
  expect(textOf(options(before))).toContain('<jvm name="j"/>');
});

test('includes are written in the form that the schema of the file has', () => {
  const written = (version) =>
    textOf(set(readDomain(domainXml('', version)), 'profile=p', { includes: ['a', 'b'] }));
  expect(written('4.0')).toContain('<profile name="p" includes="a b"/>');
  expect(written('1.0')).toMatch(/<include profile="a"\/>\s+<include profile="b"\/>/);
});

test('a slave that becomes a master keeps its discovery options', () => {
  const options = '<discovery-options><static-discovery name="a" host="h" port="1"/></discovery-options>';
  const slave = readHost(hostXml('', `<remote host="dc">${options}</remote>`));
  expect(textOf(set(slave, '', { 'domain-controller': { local: {} } }))).toBe(
    hostXml('', `<local>${options}</local>`),
  );
});

test('a copied profile takes its foreign subsystems along', () => {
  const subsystem = '<subsystem xmlns="urn:jboss:domain:ee:6.0"><a  b=\'1\'/><!-- c --></subsystem>';
  const file = readDomain(domainXml(`<profiles><profile name="a">${subsystem}</profile></profiles>`));
  const copied = file.withTree(
    withResource(file.tree, at('profile=b'), resourceAt(file.tree, at('profile=a'))),
  );
  expect(attributesAt(readDomain(copied.bytes), 'profile=b/subsystem=ee')).toEqual({ xml: subsystem });
});

test('only the hash of the stored plans is in the file, and no host is', () => {
  const PLANS = 'management-client-content=rollout-plans';
  const withPlan = set(set(domain, 'host=h', {}), `${PLANS}/rollout-plan=p`, { content: {} });
  expect(withPlan.bytes).toBe(domain.bytes);
  expect(difference(domain, set(withPlan, PLANS, { hash: new Uint8Array(20) }))).toEqual([
    '+    <management-client-content>',
    `+        <rollout-plans sha1="${'0'.repeat(40)}"/>`,
    '+    </management-client-content>',
  ]);
});

test.each([
  ['UTF-8', 'utf8', ''],
  ['UTF-8', 'utf8', '\uFEFF'],
  ['UTF-16', 'utf16le', '\uFEFF'],
  ['ISO-8859-1', 'latin1', ''],
  ['UTF-8', 'latin1', ''],
])('any text survives in a file that declares %s and is %s', (declared, encoding, mark) => {
  const bytes = Buffer.from(
    `${mark}<?xml version="1.0" encoding="${declared}"?>${domainXml('<!-- é -->')}`,
    encoding,
  );
  const value = ' a\r\n\tb <&"\'> ]]> é日😀\u0085 ';
  const edited = set(readDomain(bytes), 'system-property=a', { value });
  expect(attributesAt(readDomain(edited.bytes), 'system-property=a')).toEqual({ value });
  expect(Buffer.from(remove(edited, 'system-property=a').bytes)).toEqual(bytes);
});

test.each([
  ['system-property=a', { value: 'a\u0000' }, 'XML cannot hold the character U+0000'],
  ['system-property=a', { value: '\uD800' }, 'XML cannot hold the character U+D800'],
  ['system-property=a', { value: 'x'.repeat(9_000_000) }, 'over the limit'],
  ['profile=default', { includes: ['two words'] }, "'includes' of /profile=default"],
  ['profile=default', { colour: 'red' }, "'colour' of /profile=default"],
  ['profile=default/subsystem=ee', {}, 'does not know the subsystem ee'],
  ['nothing=a', {}, '/nothing=a'],
])('a change to %s that the file cannot hold is refused (%#)', (path, attributes, cause) => {
  expect(() => set(domain, path, attributes)).toThrow(OperationError);
  expect(() => set(domain, path, attributes)).toThrow(cause);
});
