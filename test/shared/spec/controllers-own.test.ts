import { expect, test } from 'vitest';
import { specOf } from './models.ts';

test("a controller's settings for Consul and monitoring change no server's spec", () => {
  const given = { 'reeve.consul.address': '127.0.0.1:8500', 'reeve.monitoring.open': 'true' };
  expect(specOf({ given })).toEqual(specOf({}));
  expect(specOf({ given: { other: 'x' } })).not.toEqual(specOf({}));
});
