import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Refusal } from '../../../shared/errors.ts';
import { readProperties, withProperty } from '../../../shared/files/properties.ts';
import { domainXml, readDomain, readHost, template } from './files.ts';

const RUNS = Number(process.env.FUZZ_RUNS ?? 300);

const TOKENS = [
  ...[
    '<',
    '>',
    '/>',
    '</',
    '"',
    "'",
    '=',
    '&',
    '&#0;',
    '&#x110000;',
    '<!--',
    '-->',
    '<![CDATA[',
    ']]>',
    '<?',
    '?>',
  ],
  ...['<!DOCTYPE a>', ' xmlns=""', ' xmlns:a="b"', 'a:', '<__proto__/>', ' constructor="x"', '${', '<?a "?>'],
  ...[
    '\\',
    '\\u',
    '\\\n',
    '\r',
    '\n',
    '\0',
    '\uFEFF',
    '\u2028',
    '\u00A0',
    'é',
    '😀',
    '<a b=">"/>',
    '<?a <b>?>',
  ],
];

const mutation = fc.record({
  at: fc.nat({ max: 1e6 }),
  drop: fc.constantFrom(0, 0, 0, 1, 2, 7, 40, 1e6),
  insert: fc.oneof(
    { weight: 4, arbitrary: fc.constantFrom('', ...TOKENS).map((token) => () => Buffer.from(token)) },
    fc.uint8Array({ maxLength: 3 }).map((bytes) => () => bytes),
    fc.tuple(fc.nat(2000), fc.nat(200)).map(
      ([from, size]) =>
        (whole) =>
          whole.subarray(from, from + size),
    ),
  ),
});

function mutated(seeds) {
  const forms = seeds.flatMap((seed) => [seed, seed, seed, Buffer.from(`\uFEFF${seed}`, 'utf16le')]);
  const apply = (bytes, { at, drop, insert }) => {
    const start = at % (bytes.length + 1);
    return Buffer.concat([bytes.subarray(0, start), insert(bytes), bytes.subarray(start + drop)]);
  };
  return fc
    .tuple(fc.constantFrom(...forms), fc.noBias(fc.array(mutation, { minLength: 1, maxLength: 3 })))
    .map(([seed, mutations]) => mutations.reduce(apply, seed));
}

function readsOrRefuses(inputs, fileName, read) {
  const property = fc.property(inputs, (bytes) => {
    try {
      read(bytes);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      expect(error.message).toContain(fileName);
    }
  });
  fc.assert(property, { seed: 11, numRuns: RUNS });
}

test('a damaged domain.xml is read or refused', () => {
  readsOrRefuses(mutated([template('domain.xml')]), 'domain.xml', (bytes) => readDomain(bytes).notices);
});

test('a damaged host.xml is read or refused', () => {
  const seeds = [template('host.xml'), template('host-slave.xml')];
  readsOrRefuses(mutated(seeds), 'host.xml', (bytes) => readHost(bytes).notices);
});

test('a damaged properties file is refused, or takes a new key and keeps the others', () => {
  const seed = Buffer.from('# note\r\na=1\nb\\ c : two \\\n   lines\n! more\nd=\\u00e9\n');
  readsOrRefuses(mutated([seed]), 'p.properties', (bytes) => {
    const before = readProperties(bytes, 'p.properties');
    const after = readProperties(withProperty(bytes, 'new key', 'é', 'p.properties'), 'p.properties');
    expect(after).toEqual(before.set('new key', 'é'));
  });
});

test('an oversize properties file is refused', () => {
  expect(() => readProperties(Buffer.alloc(9 << 20, 'a'), 'p')).toThrow('limit of 8 MiB');
});

const attributes = (count, name = 'a') =>
  Array.from({ length: count }, (_, index) => ` ${name}${index}="1"`).join('');

// Work that grew with the square of these sizes would outlast the test's time limit.
test.each([
  ['open comments', () => '<!--'.repeat(500_000)],
  ['open instructions', () => '<? '.repeat(500_000)],
  ['open sections', () => '<![CDATA['.repeat(300_000)],
  ['open elements', () => '<a>'.repeat(100_000)],
  ['attributes', () => `<a${attributes(20_000)}/>`],
  ['prefixes', () => `<a${attributes(20_000, 'xmlns:a')}>${'<b xmlns="c"/>'.repeat(20_000)}</a>`],
  ['spaces in a tag', () => `<a${' '.repeat(1_000_000)}b/>`],
  ['ampersands', () => '&'.repeat(1_000_000)],
])('a flood of %s is refused', (_, flood) => {
  expect(() => readDomain(domainXml(flood()))).toThrow(Refusal);
});
