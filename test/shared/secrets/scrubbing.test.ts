import { expect, test } from 'vitest';
import { resource } from '../../../shared/model/resource.ts';
import { scrubbed, secretsIn } from '../../../shared/secrets/scrubbing.ts';
import { hostCredentialsOf } from '../../../shared/spec/host-credentials.ts';
import { withChildren } from '../../../shared/standalone/projection.ts';

test.each([
  ['DB_PASSWORD=abc HOME=/x', [], 'DB_PASSWORD=******** HOME=/x'],
  [
    `{ API_TOKEN: 'abc', "secret":"d", a: 'b' }`,
    [],
    `{ API_TOKEN: "********", "secret":"********", a: 'b' }`,
  ],
  ['shop.zip: bad login shop.', ['shop'], 'shop.zip: bad login ********.'],
  ['xa%20b%2Fcdefgx', ['a b/cdefg'], 'x********x'],
  ['Start it with -Ddb.password=VALUE.', [], 'Start it with -Ddb.password=VALUE.'],
])('%s is scrubbed', (text, secrets, expected) => {
  expect(scrubbed(text, secrets)).toBe(expected);
});

test('the secrets of a request and of XML are found by their names', () => {
  const steps = [
    { operation: 'write-attribute', name: 'password', value: 'one' },
    { operation: 'add', address: [{ 'system-property': 'a.secret' }], value: 'two' },
    { xml: '<a user="me"><password>three</password></a>' },
  ];
  expect(secretsIn({ steps })).toEqual(['one', 'two', 'three']);
});

test("a host's credentials are what its secrets refer to, through properties too", () => {
  const xml = '<a port="${env.PORT}"><credential-reference clear-text="${join.word}"/></a>';
  const host = withChildren(resource(), { subsystem: [['elytron', resource({ xml })]] });
  const machine = {
    properties: new Map([['join.word', '${env.WORD}']]),
    environment: { WORD: 'w', PORT: '1' },
  };
  expect(hostCredentialsOf(host, machine)).toEqual({
    properties: new Set(['join.word', 'env.WORD']),
    variables: ['WORD'],
  });
});
