import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Refusal } from '../../../shared/errors.ts';
import { MAX_XML_DEPTH, MAX_XML_SIZE, parseXml } from '../../../shared/xml/document.ts';
import { sourceOf } from '../../../shared/xml/element.ts';

const SAMPLE = `<?xml version="1.0"?>\r
<!-- <!DOCTYPE is only talked about> -->\r
<p:a xmlns:p="urn:p" xmlns='urn:d' n = "08" gt="a>b/>">\r
  <b v=" x&#10;&#x1F600;&amp;lt;\ty "> 007 <![CDATA[<&>]]>&lt;<!-- no --></b >\r
  <constructor __proto__="1"/><?keep this?>\r
</p:a>\r
`;

test('names, values and text come through without coercion', () => {
  const root = parseXml(SAMPLE, 'a.xml');
  const [b, constructor] = root.children;
  expect(root).toMatchObject({ name: 'a', prefix: 'p:', namespace: 'urn:p', line: 3 });
  expect([root.attributes.get('n'), root.attributes.get('gt')]).toEqual(['08', 'a>b/>']);
  expect(b).toMatchObject({ namespace: 'urn:d', text: ' 007 <&><', line: 4 });
  expect(b.attributes.get('v')).toBe(' x\n😀&lt; y ');
  expect(SAMPLE.slice(constructor.start, constructor.end)).toBe('<constructor __proto__="1"/>');
});

test.each([
  ['', '1: the file is empty'],
  ['<a/>\n<a/>', '2: there is a second root'],
  ['<a/>\njunk', '2: there is text outside'],
  ['<a>\n<b c="x<y"/></a>', '2: in the attribute c, a < must be'],
  ['<a b="x&y"/>', '1: in the attribute b, & is not a valid reference'],
  ['<a>\n&nope;</a>', '2: &nope; is not a valid reference'],
  ['<a>&#0;</a>', '1: &#0; is not'],
  ['<a>&#x110000;</a>', '1: &#x110000; is not'],
  ['<a>\n\u0001</a>', '2: XML cannot hold the character U+0001'],
  ['\n<!DOCTYPE a [<!ENTITY e "x">]><a>&e;</a>', '2: a DOCTYPE is not allowed'],
  ['<a>\n<!-- open</a>', '2: the comment or section'],
  ['<a>\n<b>\n</a>', "3: Expected closing tag 'b'"],
  ['<a>\n<b>\n<c/>', '3: the file ends before <b> is closed'],
  ['<a b="1" b="2"/>', "1: Attribute 'b' is repeated"],
  ['<a = b="1"/>', '1: the tag <a> is malformed'],
  ['<a>\n<p:b/></a>', '2: the prefix p: is not declared'],
])('%j is refused with its line and cause', (text, message) => {
  expect(() => parseXml(text, 'a.xml')).toThrow(`a.xml:${message}`);
});

test('size and depth have limits', () => {
  const nested = (depth) => '<a>'.repeat(depth) + '</a>'.repeat(depth);
  expect(parseXml(nested(MAX_XML_DEPTH), 'a.xml').name).toBe('a');
  expect(() => parseXml(nested(MAX_XML_DEPTH + 1), 'a.xml')).toThrow('nested more than 100 deep');
  expect(() => parseXml(nested(50_000), 'a.xml')).toThrow('nested more than 100 deep');
  expect(() => parseXml(`<a>${' '.repeat(MAX_XML_SIZE)}</a>`, 'a.xml')).toThrow('over the limit of 8 MiB');
});

test('a damaged document is either refused or kept exactly', () => {
  const pieces = [
    '',
    '<',
    '>',
    '/',
    '"',
    "'",
    '&',
    '=',
    ':',
    ' ',
    '\r',
    '<!--',
    '-->',
    '<?',
    '?>',
    '<x>',
    '</x>',
    ']]>',
  ];
  const damage = fc.tuple(fc.nat(SAMPLE.length), fc.nat(3), fc.constantFrom(...pieces));
  const property = fc.property(fc.array(damage, { maxLength: 3 }), (damages) => {
    const text = damages.reduce(
      (whole, [at, cut, piece]) => whole.slice(0, at) + piece + whole.slice(at + cut),
      SAMPLE,
    );
    let root;
    try {
      root = parseXml(text, 'a.xml');
    } catch (error) {
      return error instanceof Refusal;
    }
    return text.slice(0, root.start) + sourceOf(root) + text.slice(root.end) === text;
  });
  fc.assert(property, { seed: 3, numRuns: 3000 });
});

test.each([
  ['<a>jdbc:x?a=1&b=2</a>', 'Write it as &amp;'],
  ['<a>\n<<<<<<< HEAD\n<b/></a>', 'merge conflict'],
  ['<a b=“c”/>', 'straight quotes'],
  ['\n<?xml version="1.0"?><a/>', 'Remove what stands before'],
])('the refusal of %j says what to do', (text, advice) => {
  expect(() => parseXml(text, 'a.xml')).toThrow(advice);
});
