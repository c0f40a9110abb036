import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fileFor } from '../../../host-controller/backup/copy-text.ts';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { serverSpec } from '../../../shared/spec/compute.ts';
import { readMachine } from '../../../shared/spec/read-machine.ts';
import { bind } from '../../../shared/xml/binding.ts';
import { firstLoss } from '../../../shared/xml/verify.ts';
import { domainXml, readDomain, readHost, set, template, textOf } from '../../shared/xml/files.ts';
import { edits, withFitting } from '../../shared/xml/random-edits.ts';

const shipped = readDomain(template('domain.xml'));
const readBack = (tree, texts) => readDomain(fileFor(tree, texts).bytes).tree;

test("the master's own text is taken as it is, before that of a master with another domain", () => {
  const other = set(shipped, 'system-property=deposed', { value: 'yes' });
  const marked = Buffer.from(`${textOf(other)}<!-- deposed -->`);
  expect(textOf(fileFor(shipped.tree, [marked, shipped.bytes]))).toBe(textOf(shipped));
});

test.each([
  ['no text', []],
  ['a damaged text', [shipped.bytes.subarray(0, 500)]],
  ["another domain's text", [Buffer.from(domainXml('<paths><path name="old" path="/old"/></paths>'))]],
])('with %s, the copy gives the same server specs', (_, texts) => {
  const host = readHost(template('host.xml')).tree;
  const specs = (domain) =>
    [...host.children.get('server-config').keys()].map((server) =>
      serverSpec(domain, host, server, 'master', readMachine(new Map())),
    );
  expect(specs(readBack(shipped.tree, texts))).toEqual(specs(shipped.tree));
});

test('a foreign subsystem is kept even without a text', () => {
  const subsystem =
    '<subsystem xmlns="urn:example:mail:1.0"><!-- why --><session name="a&amp;b"/></subsystem>';
  const { tree } = readDomain(domainXml(`<profiles><profile name="p">${subsystem}</profile></profiles>`));
  expect(textOf(fileFor(tree, []))).toContain(subsystem);
});

test('a generated domain reads back the same, from an old text or from none', () => {
  const property = fc.property(fc.array(edits(DOMAIN), { maxLength: 12 }), fc.boolean(), (steps, hasText) => {
    const { tree } = steps.reduce((file, edit) => withFitting(file, edit(file.tree)), shipped);
    expect(firstLoss(bind(DOMAIN), tree, readBack(tree, hasText ? [shipped.bytes] : []))).toBeUndefined();
  });
  fc.assert(property, { seed: 5, numRuns: 20 });
});
