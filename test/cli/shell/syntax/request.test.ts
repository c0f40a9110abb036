import fc from 'fast-check';
import { expect, test } from 'vitest';
import { splitCommands } from '../../../../cli/shell/syntax/command-list.ts';
import { formatPath, parsePath, ROOT } from '../../../../cli/shell/syntax/path.ts';
import { parseRequest } from '../../../../cli/shell/syntax/request.ts';
import { Scanner } from '../../../../cli/shell/syntax/scanner.ts';
import { parseValue } from '../../../../cli/shell/syntax/value.ts';
import { Refusal } from '../../../../shared/errors.ts';
import { formatAddress } from '../../../../shared/model/address.ts';

const path = (text, current = ROOT) => parsePath(new Scanner(text), current);
const headers = (text) => parseRequest(`:x${text}`, ROOT).headers;

test.each([
  ['/a=b', 'c=d', '/a=b/c=d'],
  ['/a=b', './c=d/', '/a=b/c=d'],
  ['/a=b', '/c=d', '/c=d'],
  ['/a=b/c=d', '../..', '/'],
  ['/a=b/c=d', '.type/e', '/a=b/c=e'],
  ['/a=b/c', 'd/e=f', '/a=b/c=d/e=f'],
  ['/a=b/c', '..', '/a=b'],
  ['/', 'a=', '/a'],
  ['/', 'a=x\\/y\\:z', '/a="x/y:z"'],
])('from %s, %s leads to %s', (from, text, to) => {
  expect(formatPath(path(text, path(from)))).toBe(to);
});

test('any address reads back as it is printed', () => {
  const name = fc.oneof(fc.string({ minLength: 1 }), fc.string({ minLength: 1, unit: 'binary' }));
  const address = fc.array(fc.tuple(fc.constantFrom('host', 'system-property'), name), { maxLength: 3 });
  fc.assert(
    fc.property(address, (original) => {
      expect(parseRequest(`${formatAddress(original)}:add`, ROOT).address).toEqual(original);
    }),
    { seed: 2, numRuns: 500 },
  );
});

test('a rollout plan has the shape and the strings that WildFly sends', () => {
  expect(
    headers('{rollout a(rolling-to-servers,max-failed-servers=1) ^ b(), c rollback-across-groups; x=1; !y}'),
  ).toEqual({
    plain: { x: '1', y: 'false' },
    rollout: {
      plan: {
        'in-series': [
          {
            'concurrent-groups': { a: { 'rolling-to-servers': 'true', 'max-failed-servers': '1' }, b: null },
          },
          { 'server-group': { c: null } },
        ],
        'rollback-across-groups': 'true',
      },
    },
  });
});

test.each(['id', 'name'])('%s= names a stored plan', (key) => {
  expect(headers(`{rollout ${key}=careful}`).rollout).toEqual({ stored: 'careful', plan: {} });
});

test.each([
  ['/a:add', "'a' has no name at column 3"],
  ['/a/b:add', "'a' has no name at column 3"],
  ['/a=b c:add', "Unexpected 'c' at column 6"],
  ['..:add', 'above the root at column 1'],
  ['/a=b', "Expected ':' and an operation at column 5"],
  [':add(a=)', 'Expected a value for a at column 8'],
  [':add(a=1', "Expected ',' or ')' at column 9"],
  [':add(a=[1)', "'[' is never closed at column 8"],
  [':add(address=[])', "No operation has a parameter 'address'"],
  [':add() more', "Unexpected 'm' at column 8.\n  :add() more\n         ^"],
  [':x{rollout}', 'Expected a server group at column 11'],
  [':x{rollout a(rolling=true)}', 'unknown key rolling'],
  [':x{rollout a b}', 'unknown key b'],
  [':x{rollout a^a}', "'a' is given twice"],
  [':x{rollout a;rollout b}', 'second rollout plan at column 14'],
  [':x{rollout a(max-failure-percentage=101)}', 'from 0 to 100'],
])('%s is refused', (line, message) => {
  expect(() => parseRequest(line, ROOT)).toThrow(message);
});

test('any jumble is either read or refused', () => {
  const unit = fc.constantFrom(...'/:=(){}[],;^!"\\ a1.', '=>', 'rollout ', 'bytes{', 'expression ');
  const start = fc.constantFrom('', ':x(a=', ':x{', ':x{rollout ');
  fc.assert(
    fc.property(start, fc.string({ unit, maxLength: 20 }), (begin, rest) => {
      for (const read of [() => parseRequest(begin + rest, ROOT), () => parseValue(new Scanner(rest))]) {
        try {
          read();
        } catch (error) {
          expect(error).toBeInstanceOf(Refusal);
        }
      }
    }),
    { seed: 3, numRuns: 3000 },
  );
});

test.each([
  ['ls, pwd,', ['ls', 'pwd']],
  ['echo "a,b",:add(a=1,b=[2,3]),echo c\\,d', ['echo "a,b"', ':add(a=1,b=[2,3])', 'echo c\\,d']],
  ['deploy x --headers={rollout a,b},ls', ['deploy x --headers={rollout a,b}', 'ls']],
  ['deploy x --server-groups=a,b,c --force,ls', ['deploy x --server-groups=a,b,c --force', 'ls']],
  ['deploy x --server-groups=a,b,ls /', ['deploy x --server-groups=a,b', 'ls /']],
  ['deploy x --server-groups=a,:stop', ['deploy x --server-groups=a', ':stop']],
])('--commands=%s is split', (text, commands) => {
  expect(splitCommands(text, (name) => name === 'ls')).toEqual(commands);
});
