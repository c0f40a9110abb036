import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { HOST } from '../../../shared/definitions/host.ts';
import { changesBetween } from '../../../shared/model/changes.ts';
import { readDomain, readHost, template, textOf } from './files.ts';
import { edits, withFitting } from './random-edits.ts';

const UNKNOWN = "<mine xmlns='urn:mine'  code = 'x'><!-- kept --><a>&#65;</a></mine >";

const clean = (text) => text;
const windows = (text) => text.replaceAll('\n', '\r\n').replaceAll('    ', '\t').replaceAll('"', "'");
const prefixed = (text) =>
  text.replace(/<(\/?)(?!subsystem)(?=[a-z])/g, '<$1d:').replace('xmlns=', 'xmlns:d=');
const oneLine = (text) => text.replace(/>\s+</g, '><');

describe.each([
  ['domain.xml', DOMAIN, readDomain],
  ['host-slave.xml', HOST, readHost],
])('%s', (name, definition, read) => {
  const files = [clean, windows, prefixed, oneLine].map((form) =>
    read(form(template(name).toString()).replace(/<\/[\w:]+>\s*$/, (end) => UNKNOWN + end)),
  );
  const scenario = [fc.constantFrom(...files), fc.array(edits(definition), { maxLength: 25, size: 'max' })];

  test('after any edits, the file reads as the tree and keeps what it did not understand', () => {
    const property = fc.property(...scenario, (file, steps) => {
      const edited = steps.reduce((current, step) => withFitting(current, step(current.tree)), file);
      const atOnce = file.withTree(edited.tree);
      for (const result of [edited, atOnce]) {
        expect(changesBetween(read(result.bytes).tree, edited.tree)).toEqual([]);
        expect(textOf(result)).toContain(UNKNOWN);
        expect(textOf(result).match(/<!--.*?-->/gs)).toEqual(textOf(file).match(/<!--.*?-->/gs));
      }
    });
    fc.assert(property, { seed: 4, numRuns: 50 });
  });

  test('adding any resources and removing them gives back the same bytes', () => {
    const property = fc.property(...scenario, (file, steps) => {
      const onlyAdds = (tree) =>
        changesBetween(tree, file.tree).every(({ attributes }) => attributes === null);
      const grown = steps.reduce((current, step) => {
        const next = step(current.tree);
        return onlyAdds(next) ? withFitting(current, next) : current;
      }, file);
      expect(textOf(grown.withTree(file.tree))).toBe(textOf(file));
    });
    fc.assert(property, { seed: 5, numRuns: 50 });
  });
});
