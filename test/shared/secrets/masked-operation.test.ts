import { expect, test } from 'vitest';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { maskedRequest } from '../../../shared/secrets/masked-operation.ts';
import { toJson } from '../../../shared/values/json.ts';
import { Expression, Property, type ValueObject } from '../../../shared/values/value.ts';

const P = 'planted-hunter2';
const SOURCE = '/profile=p/subsystem=datasources/data-source=db';
const JVM = '/server-group=g/jvm=default';
const write = (address: string, name: string, value: ValueObject[string]) => ({
  operation: 'write-attribute',
  address,
  name,
  value,
});

const REQUESTS: [string, ValueObject][] = [
  ['a datasource', { operation: 'add', address: SOURCE, password: P }],
  ['its URL', { operation: 'add', address: SOURCE, 'connection-url': `jdbc:pg://me:${P}@db/x` }],
  ['an attribute', write(SOURCE, 'password', new Expression(`\${db:${P}}`))],
  ['a part of one', write(SOURCE, 'credential-reference.clear-text', P)],
  ['an object as entries', write(SOURCE, 'credential-reference', [new Property('clear-text', P)])],
  ['a property', { operation: 'add', address: '/system-property=db.password', value: P }],
  ['a variable', write(JVM, 'environment-variables', { DB_PASSWORD: P })],
  ['an entry', { ...write(JVM, 'environment-variables', P), operation: 'map-put', key: 'API_KEY' }],
  ['an option', { operation: 'add-jvm-option', address: JVM, 'jvm-option': `-Ddb.password=${P}` }],
  ['a file', { operation: 'apply', xml: `<domain>${P}</domain>` }],
  [
    "WildFly's own",
    { operation: 'add-alias', address: '/profile=p/subsystem=elytron/a=b', 'secret-value': P },
  ],
  ['a faulty address', { operation: 'add', address: 'nonsense', value: P }],
];

test.each(REQUESTS)('a secret in %s is masked, alone and as a step of a dry run', (_, request) => {
  const nested = { operation: 'dry-run', operations: [{ operation: 'composite', steps: [request] }] };
  expect(toJson(nested)).toContain(P);
  expect(toJson(maskedRequest(request, DOMAIN))).not.toContain(P);
  expect(toJson(maskedRequest(nested, DOMAIN))).not.toContain(P);
});

test('what is no secret stays', () => {
  const steps = [write(SOURCE, 'user-name', 'shop'), write('/system-property=colour', 'value', 'blue')];
  expect(toJson(maskedRequest({ operation: 'composite', steps }, DOMAIN))).toMatch(/shop.*blue/s);
});
