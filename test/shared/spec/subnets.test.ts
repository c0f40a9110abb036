import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseSubnet, sameAddress } from '../../../shared/spec/subnets.ts';

const ipv4 = (number) => [24n, 16n, 8n, 0n].map((shift) => (number >> shift) & 255n).join('.');
const ipv6 = (number) => number.toString(16).padStart(32, '0').match(/.{4}/g).join(':');

test.each([
  [32, ipv4],
  [128, ipv6],
])('a %i-bit address is in a subnet exactly when it has its prefix', (width, write) => {
  const network = fc.bigInt({ min: 0n, max: 2n ** BigInt(width) - 1n });
  const agrees = (number, prefix, flipped) => {
    const address = number ^ (1n << BigInt(width - 1 - flipped));
    expect(parseSubnet(`${write(number)}/${prefix}`)(write(address))).toBe(flipped >= prefix);
  };
  fc.assert(fc.property(network, fc.nat(width), fc.nat(width - 1), agrees), { seed: 4, numRuns: 500 });
});

test('a subnet holds only addresses of its own family', () => {
  expect(parseSubnet('::/0')('10.0.0.1')).toBe(false);
  expect(parseSubnet('0.0.0.0/0')('::1')).toBe(false);
});

test.each(['10.0.0.0', '10.0.0.0/33', '::/129', '10.0/8', 'lan/24', '10.0.0.0/-1'])(
  '%s is no subnet',
  (text) => {
    expect(parseSubnet(text)).toBeUndefined();
  },
);

test('an address is the same however it is written', () => {
  expect(sameAddress('fe80::1', 'FE80:0:0:0:0:0:0:1%eth0')).toBe(true);
  expect(sameAddress('fe80::1', 'fe80::2')).toBe(false);
});
