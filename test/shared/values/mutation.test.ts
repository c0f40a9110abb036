import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { runOperation } from '../../../shared/engine/engine.ts';
import { parseOperation } from '../../../shared/engine/request.ts';
import { Refusal } from '../../../shared/errors.ts';
import { resolveExpression } from '../../../shared/values/expressions.ts';
import { fromJson, toJson } from '../../../shared/values/json.ts';
import { fromText } from '../../../shared/values/read-text.ts';
import { toText } from '../../../shared/values/text.ts';
import { Expression, Property, sameValue, TypeValue } from '../../../shared/values/value.ts';
import { startDomain } from '../engine/domain.ts';

// For a longer search: FUZZ_RUNS=500000 npx vitest run test/shared/values/mutation.test.ts
const RUNS = { seed: 11, numRuns: Number(process.env.FUZZ_RUNS ?? 1000) };
const PATIENCE = 30_000 + RUNS.numRuns * 5;

const SAMPLE = {
  text: 'a "b" \\ é',
  numbers: [1, -2.5, 1e21, 2n ** 40n],
  others: [null, true, new Expression('${a:b}'), new TypeValue('INT'), Uint8Array.of(0, 255)],
  nested: { address: [new Property('host', 'a')], none: {} },
};

const JVM = '/server-group=web/jvm=small';
const REQUESTS = [
  { operation: 'query', address: '/host=*/server-config=[w1,w2]', where: ['group', 'web'], select: ['name'] },
  { operation: 'list-add', address: JVM, name: 'jvm-options', value: '-a', index: 0 },
  { operation: 'map-put', address: JVM, name: 'environment-variables', key: 'a', value: '${b}' },
  { operation: 'write-attribute', address: JVM, name: 'jvm-options[-1]', value: 1 },
  { operation: 'read-attribute', address: ['profile', 'base', 'subsystem', 'mail'], name: 'xml' },
  { operation: 'validate-address', value: [{ host: 'two' }, { server: 'w2' }] },
  { operation: 'validate-operation', value: { operation: 'add', address: { path: 'p' }, path: '/p' } },
];

const PIECES = [
  ...'"\\{}[](),:.$*=/- \n\u0000\ud83d',
  '',
  '=>',
  '${',
  '0',
  '9e999',
  'L',
  'null',
  '__proto__',
];

/** A sample with up to four spans replaced by a piece of syntax, or by another of its spans. */
function mutations(samples) {
  const edit = fc.tuple(fc.nat(), fc.nat(4), fc.oneof(fc.constantFrom(...PIECES), fc.nat()));
  const apply = (text, [at, length, piece]) => {
    const start = at % (text.length + 1);
    const from = typeof piece === 'number' ? piece % (text.length + 1) : 0;
    const inserted = typeof piece === 'number' ? text.slice(from, from + 12) : piece;
    return text.slice(0, start) + inserted + text.slice(start + length);
  };
  return fc
    .tuple(fc.constantFrom(...samples), fc.array(edit, { minLength: 1, maxLength: 4, size: 'xsmall' }))
    .map(([sample, edits]) => edits.reduce(apply, sample));
}

async function neverCrashes(samples, read) {
  const outcomes = new Set();
  const attempt = async (text) => {
    try {
      await read(text);
      outcomes.add('read');
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      outcomes.add('refused');
    }
  };
  await fc.assert(fc.asyncProperty(mutations(samples), attempt), RUNS);
  expect([...outcomes].sort()).toEqual(['read', 'refused']);
}

test.each([
  ['JSON', fromJson, toJson],
  ['text', fromText, toText],
])(
  'damaged %s is refused, or read as a value that can be written again',
  { timeout: PATIENCE },
  (_, read, write) =>
    neverCrashes([write(SAMPLE)], (text) => {
      const value = read(text);
      expect(sameValue(read(write(value)), value)).toBe(true);
    }),
);

test('a damaged expression is refused or resolved', { timeout: PATIENCE }, () => {
  const properties = new Map(Object.entries({ a: '${b}${b}', b: 'x', loop: '${loop}' }));
  const samples = ['${a,b:c}-$${d}', '${x:${env.Y:${/}}}', '${${b}:${loop}}'];
  return neverCrashes(samples, (text) => resolveExpression(text, properties, {}));
});

test('a damaged request is refused or answered', { timeout: PATIENCE }, () => {
  const { files, scope } = startDomain();
  return neverCrashes(
    REQUESTS.map((request) => JSON.stringify(request)),
    (text) => runOperation(DOMAIN, files.domain.tree, parseOperation(fromJson(text)), scope),
  );
});

test.each([
  ['JSON nesting', () => fromJson('['.repeat(2_000_000) + ']'.repeat(2_000_000))],
  ['text nesting', () => fromText('['.repeat(2_000_000))],
  ['a text of escapes', () => fromText(`"${'\\"'.repeat(6_000_000)}`)],
  ['a LONG of many digits', () => fromText(`${'9'.repeat(2_000_000)}L`)],
  ['expression nesting', () => resolveExpression('${a:'.repeat(50_000) + '}'.repeat(50_000), new Map(), {})],
  ['an address', () => parseOperation({ operation: 'x', address: 'a'.repeat(2_000_000) })],
  ['an address of many steps', () => parseOperation({ operation: 'x', address: '/a=b'.repeat(500_000) })],
])('%s far past its limit is refused', (_, read) => {
  expect(read).toThrow(Refusal);
});
