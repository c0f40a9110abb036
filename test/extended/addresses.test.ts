import { networkInterfaces } from 'node:os';
import { expect, test } from 'vitest';
import { openController } from '../shared/management/controller.ts';

const hasIpv6 = Object.values(networkInterfaces()).some((owned) =>
  owned.some(({ address }) => address === '::1'),
);

test.for([
  ['::1', '::1'],
  ['::1', '[::1]'],
  ['::1', '0:0:0:0:0:0:0:1'],
  ['::ffff:127.0.0.1', '127.0.0.1'],
])('a local user reaches a port on %s as %s', async ([address, dialled], { skip }) => {
  skip(!hasIpv6 && process.env.CI !== 'true', 'needs IPv6 on loopback');
  const controller = await openController({ address });
  expect(await controller.whoami({ address: dialled })).toMatchObject({ user: '$local' });
});
