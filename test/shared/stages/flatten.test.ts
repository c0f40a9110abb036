import fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { Refusal } from '../../../shared/errors.ts';
import { flatten } from '../../../shared/stages/flatten.ts';
import { sheetsOf } from '../../../shared/stages/stage-file.ts';

const plain = (settings) => Object.fromEntries(settings.map(({ name, value }) => [name, value]));
const read = (text) => plain(flatten(text, 'a.yml').flat());

test.each([
  '010',
  'no',
  'On',
  '1.10',
  '1e3',
  '0x1F',
  '1_000',
  '12:30',
  '2001-01-01',
  '~',
  'null',
  'pa$$word',
])('%s stays as it was written', (text) => {
  for (const head of ['', '%YAML 1.1\n---\n']) {
    expect(read(`${head}a: ${text}\n${text}: b`)).toEqual({ a: text, [text]: 'b' });
  }
});

test('mappings, lists, aliases and merges become dotted names', () => {
  const text = `
base: &base {user: sa, pool: !!int 05}
db:
  pool: 9
  <<: *base
  hosts: [a, {name: b}]
  none: []
  blank:
app.motd: |
  one
  two
thorntail:
  http.port: 1
  logging: {loggers: {org.shop: {level: DEBUG}}}`;
  expect(read(text)).toEqual({
    'base.user': 'sa',
    'base.pool': '05',
    'db.user': 'sa',
    'db.pool': '9',
    'db.hosts.0': 'a',
    'db.hosts.1.name': 'b',
    'db.none': '',
    'db.blank': '',
    'app.motd': 'one\ntwo\n',
    'thorntail.http.port': '1',
    'thorntail.logging.loggers.[org.shop].level': 'DEBUG',
  });
});

test('a tree made from any properties flattens back to them, in block and in flow style', () => {
  const key = fc.stringMatching(/^[a-zA-Z_][\w -]{0,5}$/);
  const text = fc.oneof(
    fc.string(),
    fc.constantFrom('010', 'no', '1.10', 'é€😀', 'a\nb', ' #x', '*a', '---'),
  );
  const { top } = fc.letrec((tie) => ({
    top: fc.dictionary(key, tie('node'), { minKeys: 1, maxKeys: 3 }),
    node: fc.oneof({ maxDepth: 4 }, text, tie('top'), fc.array(tie('node'), { minLength: 1, maxLength: 3 })),
  }));
  const leaves = (node) =>
    typeof node === 'string' ? 1 : Object.values(node).reduce((n, v) => n + leaves(v), 0);
  const property = fc.property(top, fc.constantFrom('block', 'flow'), (tree, collectionStyle) => {
    // With the failsafe schema the library leaves 010 unquoted, but writes an empty item in a flow wrongly.
    const schema = collectionStyle === 'block' ? 'failsafe' : 'core';
    const [settings] = flatten(stringify(tree, { schema, collectionStyle }), 'a.yml');
    expect(settings).toHaveLength(leaves(tree));
    for (const { name, value } of settings) {
      expect(name.split('.').reduce((node, step) => node[step], tree)).toBe(value);
    }
  });
  fc.assert(property, { seed: 6, numRuns: 200 });
});

test('any text is read, or refused with its line', () => {
  const part = fc.constantFrom(...'a|b|: |:|\n|  |- |[|]|{|}|,|&x |*x|<<: |? |---\n|"|!t |\t|%|#'.split('|'));
  const property = fc.property(fc.array(part, { maxLength: 14, size: 'max' }), (parts) => {
    try {
      for (const { place } of flatten(parts.join(''), 'a.yml').flat()) expect(place).toMatch(/^a\.yml:[1-9]/);
    } catch (error) {
      expect(error).toBeInstanceOf(Refusal);
      expect(error.message).toMatch(/^a\.yml:[1-9]\d*: /);
    }
  });
  fc.assert(property, { seed: 7, numRuns: 1000 });
});

const laughs = Array.from({ length: 12 }, (_, n) => `l${n + 1}: &l${n + 1} [${`*l${n},`.repeat(9)}]`).join(
  '\n',
);

test.each([
  ['a tab', 'a:\n\tb: 1', /:2: this is not valid YAML. Tabs/],
  ['a colon in a value', 'a: 1\nb: c: d', /:2: .*in quotes/],
  ['a repeated key', 'a: 1\nb: 2\na: 3', /:3: the key a is repeated/],
  ['a name in two forms', 'a.b: 1\na:\n  b: 2', /:3: a.b is already set at a.yml:1/],
  ['properties syntax', '# x\na=1', /:2: a document must be made of 'name: value'/],
  ['a template', 'a: {{ b }}', /:1: a key must be text/],
  ['a tag', 'a: 1\npassword: !secret', /:2: tags are not supported/],
  ['an alias of nothing', 'a: *b', /:1: this alias has no anchor/],
  ['an alias of itself', 'a: &a\n  b: *a', /:2: it is nested more than 32/],
  ['a merge of itself', 'a: &a\n  <<: *a', /:2: it is nested more than 32/],
  ['a flood of aliases', `l0: &l0 x\n${laughs}`, /more than 20000 keys and values/],
  ['a long value many times', `a: &a ${'x'.repeat(99_999)}\nb: [${'*a,'.repeat(9)}]`, /:2: .*characters/],
  ['deep nesting', `a: ${'['.repeat(5000)}${']'.repeat(5000)}`, /:1: it is nested more than 32/],
  ['a no-break space after a colon', 'log:\n  level:\u00A0DEBUG', /:2: a no-break space/],
  ['no-break spaces as indentation', 'log:\n\u00A0\u00A0level: DEBUG', /:2: a no-break space/],
  ['a flood of tokens', ']'.repeat(200_000), /a.yml has more than 50000 YAML tokens/],
  ['a NUL', 'a: "\\0"', /:1: a holds a NUL/],
])('%s is refused', (_, text, message) => {
  expect(() => read(text)).toThrow(message);
});

test.each([
  ['a byte order mark', (text) => Buffer.from(`\uFEFF${text}`)],
  ['UTF-16', (text) => Buffer.from(`\uFEFF${text}`, 'utf16le')],
  ['Latin-1', (text) => Buffer.from(text, 'latin1')],
  ['CRLF', (text) => Buffer.from(text.replaceAll('\n', '\r\n'))],
  ['CR', (text) => Buffer.from(text.replaceAll('\n', '\r'))],
])('a file with %s reads like a clean one', (_, save) => {
  const text = 'a: |\n  é\n  b\n---\nproject:\n  stage: prod\na: ü\n';
  expect(sheetsOf(save(text), 'a.yml', undefined).slice(1)).toEqual([
    { settings: [{ name: 'a', value: 'é\nb\n', place: 'a.yml:1' }] },
    { stage: 'prod', settings: [{ name: 'a', value: 'ü', place: 'a.yml:7' }] },
  ]);
});
