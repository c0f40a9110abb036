import fc from 'fast-check';
import { expect, test } from 'vitest';
import { digestChallenge, digestFields, readDigest } from '../../../shared/security/digest.ts';
import { NONCE_LIFETIME, Nonces } from '../../../shared/security/nonces.ts';

test('any quoted value is read back, and hides no field', () => {
  const text = fc.string({ unit: fc.constantFrom(...'a=", \\') });
  fc.assert(
    fc.property(text, (realm) => {
      const fields = Object.fromEntries(digestFields(digestChallenge(realm, 'n', false)));
      expect(fields).toEqual({ realm, nonce: 'n', opaque: '0'.repeat(32), algorithm: 'MD5', qop: 'auth' });
    }),
    { seed: 1 },
  );
});

test('no jumble of fields is accepted or throws', () => {
  const words = [
    'username=a,',
    'nonce=n,',
    'uri="/",',
    'response=x,',
    'qop=auth,',
    '__proto__=1,',
    '"',
    '\\',
    ' ',
  ];
  fc.assert(
    fc.property(fc.array(fc.constantFrom(...words)), (jumble) => {
      const request = { method: 'POST', uri: '/', authorization: `Digest ${jumble.join('')}` };
      const answer = readDigest(request);
      expect(answer.type === 'proof' && answer.holds('f'.repeat(32))).toBe(false);
    }),
    { seed: 1, numRuns: 500 },
  );
});

test('a nonce expires, and is good only where it was issued', () => {
  let now = 5;
  const nonces = new Nonces(() => now);
  const nonce = nonces.issue();
  expect(new Nonces(() => now).spend(nonce, 'a')).toBe(false);
  now += NONCE_LIFETIME;
  expect(nonces.spend(nonce, 'a')).toBe(true);
  now += 1;
  expect(nonces.spend(nonce, 'b')).toBe(false);
  expect(nonces.spend(nonce.replace('.5.', `.${now}.`), 'b')).toBe(false);
});

test('no digest is good twice, however little is remembered', () => {
  fc.assert(
    fc.property(fc.array(fc.tuple(fc.nat(4), fc.nat(3)), { size: 'medium' }), (uses) => {
      const nonces = new Nonces(() => 0, 3);
      const issued = Array.from({ length: 5 }, () => nonces.issue());
      const accepted = uses.filter((use) => nonces.spend(issued[use[0]], String(use))).map(String);
      expect(accepted).toEqual([...new Set(accepted)]);
      expect(nonces.spend(nonces.issue(), 'new')).toBe(true);
    }),
    { seed: 1 },
  );
});
