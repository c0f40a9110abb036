import { networkInterfaces } from 'node:os';
import { expect, test } from 'vitest';
import { openController } from '../shared/management/controller.ts';
import { need } from '../support/needs.ts';

const hasIpv6 = Object.values(networkInterfaces()).some((owned) =>
  owned.some(({ address }) => address === '::1'),
);

test.for([
  ['::1', '::1'],
  ['::1', '[::1]'],
  ['::1', '0:0:0:0:0:0:0:1'],
  ['::ffff:127.0.0.1', '127.0.0.1'],
])('a local user reaches a port on %s as %s', async ([address, dialled], { skip }) => {
  need({ skip }, hasIpv6, 'IPv6 on loopback');
  const controller = await openController({ address });
  expect(await controller.whoami({ address: dialled })).toMatchObject({ user: '$local' });
});
