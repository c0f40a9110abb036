import fc from 'fast-check';
import { expect, test } from 'vitest';
import { operationValue, parseAddress, parseOperation } from '../../../shared/engine/request.ts';
import { formatAddress } from '../../../shared/model/address.ts';
import { fromJson, toJson } from '../../../shared/values/json.ts';
import { Property } from '../../../shared/values/value.ts';

test.each([
  [[{ host: 'a' }, { server: '1' }]],
  [[new Property('host', 'a'), new Property('server', 1)]],
  [['host', 'a', 'server', '1']],
  [{ host: 'a', server: 1 }],
  ['/host=a/server=1'],
  ['host=a/server="1"/'],
])('the address %j is read', (form) => {
  expect(formatAddress(parseAddress(form))).toBe('/host=a/server=1');
});

test.each([[null], [[]], [{}], [''], ['/']])('the address %j is the root', (form) => {
  expect(parseAddress(form)).toEqual([]);
});

test.each([
  [['host']],
  [[{ host: '' }]],
  [[{ host: ['a'] }]],
  [[5]],
  [true],
  ['/host'],
  ['/a=b//c=d'],
  ['/a="\\q"'],
])('the address %j is refused, not taken for the root', (form) => {
  expect(() => parseAddress(form)).toThrow('The address is not valid');
});

test('any name survives both as text and as a request', () => {
  const address = fc.array(
    fc.tuple(fc.constantFrom('host', '__proto__'), fc.string({ minLength: 1, unit: 'binary-ascii' })),
  );
  fc.assert(
    fc.property(address, (steps) => {
      const operation = { name: 'add', address: steps, parameters: { value: 'x' }, headers: { a: true } };
      expect(parseAddress(formatAddress(steps))).toEqual(steps);
      expect(parseOperation(fromJson(toJson(operationValue(operation))))).toEqual(operation);
    }),
    { seed: 5 },
  );
});

test('json.pretty is not a parameter', () => {
  expect(parseOperation({ operation: 'remove', 'json.pretty': 1, force: true }).parameters).toEqual({
    force: true,
  });
});

test.each([[{ address: [] }], [{ op: 'add' }], [[]], [{ operation: '' }]])(
  '%j names no operation',
  (request) => {
    expect(() => parseOperation(request)).toThrow("names its 'operation'");
  },
);
