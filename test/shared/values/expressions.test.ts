import fc from 'fast-check';
import { expect, test } from 'vitest';
import { OperationError } from '../../../shared/model/operation.ts';
import { resolveExpression } from '../../../shared/values/expressions.ts';

const PROPERTIES = {
  level: 'cli',
  empty: '',
  indirect: '${level}',
  lookalike: '${nope}',
  dollars: 'a$$b',
  escaped: '$${level}',
  'env.BOTH': 'property',
};
const ENVIRONMENT = { MY_VAR_X: 'variable', lower_var: 'lower', BOTH: 'variable', LEVEL: 'variable' };

const resolve = (text, properties = PROPERTIES) =>
  resolveExpression(text, new Map(Object.entries(properties)), ENVIRONMENT);

test.each([
  ['${level}', 'cli'],
  ['${my.var-x}', 'variable'],
  ['${lower_var:d}', 'd'],
  ['${env.lower_var}', 'lower'],
  ['${env.BOTH}', 'property'],
  ['${env.constructor:d}', 'd'],
  ['${empty:d}', ''],
  ['${nope:}', ''],
  ['${nope:a:b,c}', 'a:b,c'],
  ['${nope, level :d}', 'cli'],
  ['${/}${:}', '/:'],
  ['${::x}', ':'],
  ['a$$b${level}$', 'a$bcli$'],
  ['$${level}', '${level}'],
  ['$$${level}', '$cli'],
  ['${nope:a$$b}', 'a$$b'],
  ['${nope:$${level}}', '${level}'],
  ['${nope:{a}b}', '{a}b'],
  ['${level:{a}b}', 'cli'],
  ['x$$y${indirect}', 'x$ycli'],
  ['${lookalike}', '${nope}'],
  ['${dollars}', 'a$$b'],
  ['${escaped}', '${level}'],
  ['${${nope:level}}', 'cli'],
  ['${level:${nope}}', 'cli'],
  ['${${nope}:d}', 'd'],
  ['${${nope},level}', 'cli'],
  ['${nope:${other:x}y}', 'xy'],
])('%s is %s', (text, value) => expect(resolve(text)).toBe(value));

test.each([
  ['jdbc:${db.url,url}', /\$\{db.url,url\} has no value.*-Ddb.url=VALUE/],
  ['${nope:${inner}}', /\$\{inner\} has no value.*-Dinner=VALUE/],
  ['${env.TOKEN}', /TOKEN in its environment/],
  ['serve --port ${PORT}', /write \$\$\{PORT\}/],
  ['${}', /name of a property/],
  ['${level', /no closing \}/],
  ['${VAULT::db::password::1}', /vault expression/],
  ['${ENC::resolver:abc}', /encrypted expression/],
])('%s is refused', (text, message) => expect(() => resolve(text)).toThrow(message));

test('a circle is named, even where a default could hide it', () => {
  expect(() => resolve('${a:d}', { a: '${b}', b: 'x${a}' })).toThrow('a -> b -> a');
});

test('values that multiply are refused, whether or not they have any length', () => {
  const doubling = (seed) =>
    Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`p${n}`, n ? `\${p${n - 1}}`.repeat(2) : seed]));
  expect(() => resolve('${p39}', doubling('x'.repeat(5000)))).toThrow('grows past');
  expect(() => resolve('${p39}', doubling(''))).toThrow('look-ups');
  expect(() => resolve('${a:'.repeat(20_000) + '}'.repeat(20_000))).toThrow('nested more than 64');
});

const syntax = fc.string({ unit: fc.constantFrom('$', '${', '{', '}', ':', ',', 'a', 'b', ' ', '/') });

test('any text comes back whole once its dollars are doubled', () => {
  const survives = (text) => resolve(text.split('$').join('$$')) === text;
  fc.assert(fc.property(syntax, survives), { seed: 1, numRuns: 1000 });
});

test('any text with any properties resolves or is refused', () => {
  const ends = (text, a, b) => {
    try {
      return typeof resolve(text, { a, b }) === 'string';
    } catch (error) {
      return error instanceof OperationError;
    }
  };
  fc.assert(fc.property(syntax, syntax, syntax, ends), { seed: 2, numRuns: 2000 });
});

test('nested expressions give the first name that is set, else the default', () => {
  const values = { a: 'b', b: 'c', d: '' };
  const word = fc.constantFrom('a', 'b', 'c', 'd').map((text) => ({ text, value: text }));
  const { expression } = fc.letrec((tie) => ({
    part: fc.oneof({ maxDepth: 4 }, word, tie('expression')),
    expression: fc
      .tuple(fc.array(tie('part'), { minLength: 1, maxLength: 3 }), fc.option(tie('part')))
      .map(([names, fallback]) => ({
        text: `\${${names.map(({ text }) => text).join(',')}${fallback ? `:${fallback.text}` : ''}}`,
        value:
          names.map(({ value }) => values[value]).find((found) => found !== undefined) ?? fallback?.value,
      })),
  }));
  const agrees = ({ text, value }) => {
    if (value === undefined) expect(() => resolve(text, values)).toThrow('has no value');
    else expect(resolve(`<${text}>`, values)).toBe(`<${value}>`);
  };
  fc.assert(fc.property(expression, agrees), { seed: 3, numRuns: 500 });
});
