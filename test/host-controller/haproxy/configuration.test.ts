import fc from 'fast-check';
import { expect, test } from 'vitest';
import { configurationOf, markOf } from '../../../host-controller/haproxy/configuration.ts';
import { poolName, poolNamed, seatName, seatNamed } from '../../../host-controller/haproxy/names.ts';

const SEEDED = { seed: 7, numRuns: 200 };
const BASE = { http: { address: '::1', port: 80 }, responseTimeout: 1000, maxConnections: 10, routes: [] };
const text = fc
  .string({
    minLength: 1,
    unit: fc.oneof(
      fc.constantFrom(...'\n\r\0 \t#\'"\\${};:/_,a\ud800'),
      fc.string({ unit: 'binary', maxLength: 1 }),
    ),
  })
  .filter(Boolean);
const wellFormed = text.map((it) => it.toWellFormed());
const pool = fc.record(
  { group: text, deployment: text, sticky: fc.boolean() },
  { requiredKeys: ['group', 'sticky'] },
);
const seat = fc.record({
  host: text,
  server: text,
  address: fc.oneof(fc.ipV4(), fc.ipV6()),
  port: fc.nat(65535),
});

/** The lines of a file as HAProxy splits them, where no word has quotes. */
const linesOf = (file) => file.split('\n').map((line) => line.trim().split(/\s+/));
const unescaped = (word) => decodeURIComponent(word.replaceAll('\\x', '%'));

test('a name is one plain word, and says what it stands for', () => {
  fc.assert(
    fc.property(pool, seat, (aPool, aSeat) => {
      expect(poolName(aPool) + seatName(aSeat)).toMatch(/^[\w.:-]+$/);
      expect(poolNamed(poolName(aPool))).toEqual(aPool);
      expect(seatNamed(seatName(aSeat))).toEqual(aSeat);
    }),
    SEEDED,
  );
});

test("no text of a user's adds a line or a word to the file, and paths arrive whole", () => {
  const fileOf = (route, member, certificate) =>
    configurationOf({ ...BASE, https: { ...BASE.http, certificate }, routes: [route] }, () => [member], 'm');
  fc.assert(
    fc.property(pool, seat, wellFormed, wellFormed, (target, member, path, certificate) => {
      const file = fileOf({ ...target, name: path, host: 'a', path: `/${path}` }, member, certificate);
      const plain = fileOf(
        { group: 'g', sticky: target.sticky, host: 'a', path: '/p' },
        { host: 'h', server: 's', address: '::1', port: 1 },
        'c',
      );
      const shape = (it) => linesOf(it).map((words) => [words[0], words.length]);
      const specials = (it) => it.replace(/\\x[0-9a-f]{2}|[\w.:/-]/g, '');
      expect(shape(file)).toEqual(shape(plain));
      expect(specials(file)).toBe(specials(plain));
      const after = (word) => unescaped(linesOf(file).flat()[linesOf(file).flat().indexOf(word) + 1]);
      expect([after('path'), after('crt')]).toEqual([`/${path}`, certificate]);
    }),
    SEEDED,
  );
});

test('the order of the rules does not depend on that of the routes', () => {
  const routes = [
    { host: 'www.example.com', path: '/a' },
    { host: 'www.example.com' },
    { host: '*.a.very.long.example.com' },
    { host: '*.example.com', path: '/a/b/c' },
    { host: '*.example.com' },
    { path: '/a/b' },
    { path: '/a' },
    {},
  ].map((match, index) => ({ ...match, group: `${index}` }));
  fc.assert(
    fc.property(fc.shuffledSubarray(routes, { minLength: routes.length }), (shuffled) => {
      const file = configurationOf({ ...BASE, routes: shuffled }, () => [], 'm');
      const groups = [...file.matchAll(/_backend (\d)::/g)].map(([, group]) => group);
      expect([...new Set(groups)].join('')).toBe('01234567');
      expect(file).not.toContain('default_backend unrouted');
    }),
    { ...SEEDED, numRuns: 30 },
  );
});

test('only what is in the file calls for a reload', () => {
  const spec = { ...BASE, routes: [{ name: 'a', group: 'web' }] };
  expect(markOf({ ...spec, routes: [{ name: 'b', group: 'web' }], rules: {} })).toBe(markOf(spec));
  expect(markOf({ ...spec, routes: [{ name: 'a', group: 'web', sticky: true }] })).not.toBe(markOf(spec));
});
