import fc from 'fast-check';
import { EqualityFilter, FilterParser } from 'ldapts';
import { expect, test } from 'vitest';
import { chiefName, fillFilter, valueInDn } from '../../../../shared/security/ldap/names.ts';
import { RecentAnswers } from '../../../../shared/security/ldap/recent-answers.ts';

const names = fc.string({ unit: fc.constantFrom(...'*()\\\0&|!=~<>:,+ é$a2', '{0}', '{1}'), minLength: 1 });

test('whatever a name holds, its filter asks for that value alone', () => {
  const holds = (name) => {
    const { filters } = FilterParser.parseString(fillFilter('(&(uid={0})(member={1}))', name, name));
    expect(filters).toEqual(
      ['uid', 'member'].map((attribute) => new EqualityFilter({ attribute, value: name })),
    );
  };
  fc.assert(fc.property(names, holds), { seed: 1, numRuns: 300 });
});

test.each([
  ['CN=Ops, OU=Groups', 'Ops'],
  ['ou=a\\,cn=admins,cn=b\\2C \\C3\\A9\\+\\ ,dc=org', 'b, é+ '],
  ['uid=a+cn=b ,dc=org', 'b'],
  ['ou=cn,dc=org', undefined],
])('the cn in %s is %j', (dn, value) => {
  expect(valueInDn(dn, 'cn')).toBe(value);
});

test('of several names, the one in the DN counts, and else the first in order', () => {
  expect(chiefName('uid=bob,dc=org', 'uid', ['Abe', 'Bob'])).toBe('Bob');
  expect(chiefName('cn=x,dc=org', 'uid', ['Bob', 'Abe'])).toBe('Abe');
});

test('an answer is kept for 30 seconds however often it is used, and a refusal or a fault not at all', async () => {
  let time = 0;
  const recent = new RecentAnswers(() => time);
  const ask = (answer, password = 'right') => recent.to(['bob', password], async () => answer);
  await expect(recent.to(['bob', 'right'], () => Promise.reject(new Error('down')))).rejects.toThrow('down');
  expect([await ask(undefined), await ask('first'), await ask(undefined, 'wrong')]).toEqual([
    undefined,
    'first',
    undefined,
  ]);
  time = 29_999;
  expect(await ask('second')).toBe('first');
  time = 30_000;
  expect(await ask('third')).toBe('third');
});
