import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseXml } from '../../../shared/xml/document.ts';
import { sourceOf } from '../../../shared/xml/element.ts';
import { isSameXml, merged } from '../../../shared/xml/merge.ts';

const LAYOUT = {
  newline: '\n',
  step: '  ',
  quote: '"',
  unicode: true,
  version: Infinity,
  order: [],
  required: [],
};
const parse = (text) => parseXml(text, 'test');
const merge = (own, before, after, layout = {}) =>
  sourceOf(merged(parse(own), parse(before), parse(after), { ...LAYOUT, ...layout }));

const OWN = `<s xmlns="urn:a:1.0">
  <!-- first b -->
  <pool name='b'   size="1" fair="true"/> <!-- why -->
  <pool name="a">
    <!-- loud -->
    <level name="INFO" />
  </pool>
</s>`;
const written = (a = '<level name="INFO"/>', b = '<pool name="b" size="1"/>', version = '1.0') =>
  `<s xmlns="urn:a:${version}"><pool name="a">${a}</pool>${b}</s>`;

test("a change keeps the user's order, comments, quotes and spelt-out defaults", () => {
  expect(merge(OWN, written(), written('<level name="WARN"/>'))).toBe(OWN.replace('INFO', 'WARN'));
  expect(merge(OWN, written(), written(undefined, '<pool name="b" size="2"/>'))).toBe(
    OWN.replace('"1"', '"2"'),
  );
  expect(merge(OWN, written(), written(undefined, ''))).toBe(OWN.replace(/<pool name='b'.*?> /, ''));
});

test('under a newer version only what WildFly writes stays, and the comments', () => {
  const after = written('<level name="WARN"/>', undefined, '2.0');
  const result = merge(OWN, written(undefined, undefined, '2.0'), after);
  expect(isSameXml(parse(result), parse(after))).toBe(true);
  expect(result.match(/<!--/g)).toHaveLength(3);
});

test("what is new takes the file's line ends and encoding", () => {
  const own = '<s>\r\n  <a/>\r\n</s>';
  expect(
    merge(own, own, "<s><a/><b c='é'><d>ü &amp; &lt;</d></b></s>", { newline: '\r\n', unicode: false }),
  ).toBe('<s>\r\n  <a/>\r\n  <b c="&#233;">\r\n    <d>&#252; &amp; &lt;</d>\r\n  </b>\r\n</s>');
});

const { element } = fc.letrec((tie) => ({
  element: fc.record({
    name: fc.constantFrom('a', 'b'),
    attributes: fc.dictionary(fc.constantFrom('name', 'size'), fc.constantFrom('1', '2', '&lt;')),
    inside: fc.oneof(
      { maxDepth: 2 },
      fc.constantFrom('', 'x', 'y &amp;'),
      fc.array(tie('element'), { maxLength: 4 }),
    ),
  }),
}));

function textOf({ name, attributes, inside }, gap = '') {
  const pairs = Object.entries(attributes).map(([key, value]) => ` ${key}="${value}"`);
  const content = Array.isArray(inside) ? inside.map((child) => gap + textOf(child, gap)).join('') : inside;
  return `<${name}${pairs.join('')}>${content}</${name}>`;
}

test('whatever has changed, the result says what WildFly wrote, in its order', () => {
  const children = fc.array(element, { maxLength: 5 });
  const root = (inside) => ({ name: 's', attributes: {}, inside });
  const change = children.chain((old) =>
    fc.tuple(
      fc.constant(old),
      children.chain((added) => fc.shuffledSubarray([...old, ...added])),
    ),
  );
  fc.assert(
    fc.property(change, ([old, next]) => {
      const [before, after] = [textOf(root(old)), textOf(root(next))];
      const result = merge(textOf(root(old), '\n<!-- c -->\n'), before, after);
      expect(isSameXml(parse(result), parse(after)), result).toBe(true);
    }),
    { seed: 6, numRuns: 200 },
  );
});
