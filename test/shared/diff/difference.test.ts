import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { difference } from '../../../shared/diff/difference.ts';
import { lineEdits } from '../../../shared/diff/lines.ts';
import { maskedXml } from '../../../shared/diff/masking.ts';
import { differenceLines } from '../../../shared/diff/text.ts';
import { parseAddress } from '../../../shared/engine/request.ts';
import { applyChanges } from '../../../shared/model/changes.ts';
import { resource } from '../../../shared/model/resource.ts';
import { toText } from '../../../shared/values/text.ts';
import { Expression, type ValueObject } from '../../../shared/values/value.ts';

type Model = Record<string, ValueObject>;

function tree(model: Model) {
  const changes = Object.entries(model).map(([path, attributes]) => ({
    address: parseAddress(path),
    attributes,
  }));
  return applyChanges(resource(), changes);
}

const between = (before: Model, after: Model) => difference(DOMAIN, tree(before), tree(after));

test('added, removed and changed resources are shown with their old and new attributes', () => {
  const content = (byte: number) => ({ content: [{ hash: new Uint8Array(20).fill(byte) }] });
  const same = { '/system-property=same': { value: 'x' } };
  const before = { ...same, '/system-property=a': { value: '1' }, '/deployment=shop': content(1) };
  const after = { ...same, '/system-property=b': { value: 'two\n- /x=y' }, '/deployment=shop': content(2) };
  expect(differenceLines(between(before, after))).toEqual([
    '- /system-property=a',
    '    value: "1"',
    '+ /system-property=b',
    '    value: "two\\n- /x=y"',
    '~ /deployment=shop',
    `    content: [{hash="${'01'.repeat(20)}"}] -> [{hash="${'02'.repeat(20)}"}]`,
  ]);
  expect(between(before, before)).toEqual([]);
});

test('a changed secret is shown as changed, and neither side is', () => {
  const source = '/profile=p/subsystem=datasources/data-source=db';
  const model = (password: string): Model => ({
    '/profile=p': {},
    '/profile=p/subsystem=datasources': {},
    '/system-property=db.password': { value: password },
    [source]: { password, 'credential-reference': { 'clear-text': password } },
  });
  const entries = between(model('hunter1'), model('hunter2'));
  expect(toText(entries)).not.toContain('hunter');
  expect(differenceLines(entries)).toEqual([
    `~ ${source}`,
    '    password: "********" (a secret differs)',
    '    credential-reference: {clear-text="********"} (a secret differs)',
    '~ /system-property=db.password',
    '    value: "********" (a secret differs)',
  ]);
});

test('secrets in variables, options and URLs are masked, and what is beside them is shown', () => {
  const model = {
    '/server-group=g': {},
    '/server-group=g/jvm=j': {
      'environment-variables': { DB_PASSWORD: 'hunter', AWS_SECRET_ACCESS_KEY: 'hunter', REGION: 'eu' },
      'jvm-options': ['-Dssl.keyStorePassword=hunter', '-Xss1m'],
    },
    '/system-property=url': { value: 'postgres://ann:hun@ter@db:5432/shop?password=hunter' },
    '/system-property=run': { value: new Expression('${bin} --db-password "hunter two" --port 80') },
    '/system-property=plain': { value: 'http://db:5432/a@b' },
  };
  expect(
    differenceLines(between({}, model))
      .filter((line) => line.startsWith(' '))
      .map((line) => line.trim()),
  ).toEqual([
    'environment-variables: {DB_PASSWORD="********", AWS_SECRET_ACCESS_KEY="********", REGION="eu"}',
    'jvm-options: ["-Dssl.keyStorePassword=********", "-Xss1m"]',
    'value: "postgres://ann:********@db:5432/shop?password=********"',
    'value: expression "${bin} --db-password ******** --port 80"',
    'value: "http://db:5432/a@b"',
  ]);
});

test('a subsystem that is kept as XML is compared by lines', () => {
  const model = (size: number, password: string): Model => ({
    '/profile=p': {},
    '/profile=p/subsystem=mail': {
      xml: `<s>\n<pool size="${size}"/>\n<a/>\n<b/>\n<c/>\n<d/>\n<e/>\n<login password="${password}"/>\n</s>`,
    },
  });
  expect(differenceLines(between(model(1, 'old'), model(2, 'new'))).map((line) => line.trim())).toEqual([
    '~ /profile=p/subsystem=mail',
    ...['<s>', '- <pool size="1"/>', '+ <pool size="2"/>', '<a/>', '<b/>', '...', '<d/>', '<e/>'],
    ...['- <login password="********"/>', '+ <login password="********"/>', '</s>'],
  ]);
});

test.each([
  `<credential-reference clear-text='hunter'/>`,
  '<password>\n  hunter\n  hunter\n</password>',
  '<password><![CDATA[<hunter>]]></password>',
  '<secret value="hunter"/>',
  '<property value="hunter>" name="db.Password"/>',
  '<xa-datasource-property name="Password">hunter</xa-datasource-property>',
  '<connection-url>jdbc:postgresql://db/shop?user=u&amp;password=hunter</connection-url>',
  '<remote uri="amqp://user:hunter@broker:5672"/>',
  '<option value="-Djavax.net.ssl.keyStorePassword=hunter"/>',
  '<property name="API_KEY" value="hunter"/>',
])('the secret in %j is masked, and its lines stay in place', (xml) => {
  expect(maskedXml(xml)).not.toContain('hunter');
  expect(maskedXml(xml).split('\n')).toHaveLength(xml.split('\n').length);
});

test('line edits lead from one text to the other, and keep as many lines as can be kept', () => {
  const most = (a: string[], b: string[]): number => {
    if (a.length === 0 || b.length === 0) return 0;
    if (a[0] === b[0]) return 1 + most(a.slice(1), b.slice(1));
    return Math.max(most(a.slice(1), b), most(a, b.slice(1)));
  };
  const text = fc.array(fc.constantFrom('a', 'b', 'c'), { maxLength: 8 });
  const property = fc.property(text, text, (before, after) => {
    const edits = lineEdits(before, after);
    const result = edits.flatMap((edit) =>
      edit.sign === '-' ? [] : edit.sign === '+' ? after[edit.after] : before[edit.before],
    );
    expect(result).toEqual(after);
    expect(edits.filter(({ sign }) => sign !== '+')).toHaveLength(before.length);
    expect(edits.filter(({ sign }) => sign === ' ')).toHaveLength(most(before, after));
  });
  fc.assert(property, { seed: 7, numRuns: 300 });
});
