import { appendFileSync, readFileSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Refusal } from '../../../shared/errors.ts';
import { changesBetween } from '../../../shared/model/changes.ts';
import { childrenOf } from '../../../shared/model/resource.ts';
import { KEPT } from '../../../shared/xml/kept.ts';
import { request, rolling } from '../../support/domain.ts';
import { FIRST, masterFiles } from './master.ts';

const PLAN = '/management-client-content=rollout-plans/rollout-plan=';
const warningsOf = ({ headers }) => (headers?.warnings ?? []).map(({ warning }) => warning).join('\n');
const namesOf = ({ store }, type) => [...childrenOf(store.current().tree, type).keys()];
const withProperty = (xml) =>
  xml.replace(
    '<profiles>',
    '<system-properties><property name="p" value="é"/></system-properties><profiles>',
  );

function deploy(master, name, text = name) {
  const steps = [
    request(`/deployment=${name}:add`, { content: [{ bytes: Buffer.from(text) }] }),
    request(`/server-group=a/deployment=${name}:add`),
  ];
  return master.run('/:composite', { steps });
}

/** A subsystem remembers its unmodelled XML only once it has been read. The bytes hold that anyway. */
function modelled({ attributes, children }) {
  const each = (map, convert) => new Map([...map].map(([key, value]) => [key, convert(value)]));
  return {
    attributes: Object.fromEntries(Object.entries(attributes).filter(([key]) => key !== KEPT)),
    children: each(children, (named) => each(named, modelled)),
  };
}

const name = fc.constantFrom('x', 'é &"z');
const text = fc.constantFrom('1', '<é\r\n>', '${a:b}', '日😀');
const change = fc
  .tuple(name, text, fc.integer({ min: 1, max: 6 }))
  .chain(([it, value, number]) =>
    fc.constantFrom(
      [`/system-property=${it}:add`, { value }],
      [`/system-property=${it}:remove`],
      ['/:write-attribute', { name: 'name', value }],
      [`/deployment=${it}:add`, { content: [{ bytes: Buffer.from(value) }] }],
      ['/:full-replace-deployment', { name: it, content: [{ bytes: Buffer.from(value + number) }] }],
      [`/server-group=a/deployment=${it}:add`, { enabled: number > 3 }],
      [`/deployment=${it}:remove`],
      [`/deployment-overlay=${it}:add`],
      [`/server-group=b/jvm=${it}:add`, { 'heap-size': `${number}m`, 'jvm-options': [value] }],
      ['/server-group=b:remove'],
      ['/profile=default/subsystem=logging:add'],
      [`/profile=default/subsystem=logging/logger=${it}:add`, { level: 'WARN' }],
      [`${PLAN}${it}:add`, { content: { 'rollout-plan': rolling(`g${number}`) } }],
      [`${PLAN}${it}:remove`],
      ['/:revert', { revision: number }],
      [
        '/:apply',
        { xml: `${FIRST}<!-- ${number} -->`, 'keep-deployments': number > 2, 'keep-plans': number > 4 },
      ],
      ['restart'],
    ),
  );

test(
  "after any run of changes, a revert gives that revision's tree and bytes",
  { timeout: 300_000 },
  async () => {
    let reverts = 0;
    const runs = fc.array(change, { minLength: 8, maxLength: 14 });
    const property = fc.asyncProperty(fc.noBias(runs), fc.nat(), async (changes, choice) => {
      const files = masterFiles();
      let master = await files.start();
      const now = () => ({ ...master.store.current(), bytes: readFileSync(files.domainFile) });
      const past = [now()];
      for (const [target, parameters] of changes) {
        if (target === 'restart') master = await files.start();
        else await master.run(target, parameters).catch((error) => expect(error).toBeInstanceOf(Refusal));
        if (now().revision > past.length) past.push(now());
      }

      const { revision, tree, bytes } = past[choice % past.length];
      const isOther = !bytes.equals(now().bytes);
      await master.run('/:revert', { revision });
      expect(changesBetween(modelled(tree), modelled(now().tree))).toEqual([]);
      expect(now().bytes).toEqual(bytes);
      expect(now().revision).toBe(past.length + (isOther ? 1 : 0));
      expect(changesBetween(modelled(tree), modelled((await files.start()).store.current().tree))).toEqual(
        [],
      );
      if (isOther) reverts++;
    });
    await fc.assert(property, { seed: 7, numRuns: 8 });
    expect(reverts).toBeGreaterThan(3);
  },
);

test.each([
  ['UTF-8 with a mark', (xml) => Buffer.from(`\uFEFF${xml}`)],
  ['UTF-16', (xml) => Buffer.from(`\uFEFF${xml}`, 'utf16le')],
  ['Latin-1 with CRLF', (xml) => Buffer.from(xml.replaceAll('\n', '\r\n'), 'latin1')],
])('a file in %s is saved as it is, and is no change the second time', async (_, encode) => {
  const files = masterFiles();
  const master = await files.start();
  const bytes = encode(withProperty(FIRST));
  expect((await master.run('/:apply', { bytes })).result).toEqual({ changed: true, 'previous-revision': 1 });
  expect(readFileSync(files.domainFile)).toEqual(bytes);
  expect((await master.run('/system-property=p:read-attribute', { name: 'value' })).result).toBe('é');
  expect((await master.run('/:apply', { bytes })).result.changed).toBe(false);
  expect(master.store.current().revision).toBe(2);
});

test('text is saved as UTF-8, whatever it declares', async () => {
  const files = masterFiles();
  const declaring = (encoding) => `<?xml version="1.0" encoding="${encoding}"?>${withProperty(FIRST)}`;
  await (await files.start()).run('/:apply', { xml: declaring('ISO-8859-1') });
  expect(files.saved()).toBe(declaring('UTF-8'));
});

test("other line ends alone do not change WildFly's subsystems", async () => {
  const xml = FIRST.replace(
    '</profile>',
    '<subsystem xmlns="urn:jboss:domain:io:3.0">\n</subsystem></profile>',
  );
  const master = await masterFiles({ xml }).start();
  expect((await master.run('/:apply', { xml: xml.replaceAll('\n', '\r\n') })).result.changed).toBe(false);
});

test('the steps behind an apply are spliced into its text', async () => {
  const files = masterFiles();
  const steps = [request('/:apply', { xml: `${FIRST}<!-- new -->` }), request('/system-property=q:add')];
  await (await files.start()).run('/:composite', { steps });
  expect(files.saved()).toMatch(/name="q".*<!-- new -->$/s);
});

const MISSING = `<deployments><deployment name="d" runtime-name="d"><content sha1="${'ab'.repeat(20)}"/></deployment></deployments>`;

test.each([
  ['</profiles>', '</profile>', /^git\/d\.xml:7: /],
  ['profile="default"', 'profile="other"', /^git\/d\.xml:15: .*profile=other, which does not exist/],
  [
    '<profiles>',
    '<management><access-control provider="rbac"/></management><profiles>',
    /^git\/d\.xml:2: .*nobody could change the roles/,
  ],
  [
    '<server-groups>',
    `${MISSING}<server-groups>`,
    /^git\/d\.xml:14: \/deployment=d needs the content (ab){20}.*--keep-dep/s,
  ],
  [
    '</domain>',
    `<management-client-content><rollout-plans sha1="${'cd'.repeat(20)}"/></management-client-content></domain>`,
    /(cd){20}.*--keep-plans/s,
  ],
  ['mine', ' '.repeat(8 << 20), /^git\/d\.xml is over the limit of 8 MiB/],
])('a faulty file is refused with its place (%#)', async (old, next, fault) => {
  const master = await masterFiles().start();
  await expect(
    master.run('/:apply', { xml: FIRST.replace(old, next), 'file-name': 'git/d.xml' }),
  ).rejects.toThrow(fault);
});

test('a file says which deployments it removes, unless they are to stay', async () => {
  const master = await masterFiles().start();
  await deploy(master, 'shop');
  const xml = withProperty(FIRST).replace('<server-groups>', `${MISSING}<server-groups>`);
  expect((await master.run('/:diff', { xml })).result['removed-deployments']).toEqual(['shop']);
  const kept = { xml, 'keep-deployments': true };
  expect((await master.run('/:diff', kept)).result.differences).toMatchObject([{ change: 'added' }]);

  await master.run('/:apply', kept);
  expect([namesOf(master, 'deployment'), namesOf(master, 'system-property')]).toEqual([['shop'], ['p']]);
  await master.run('/server-group=a/deployment=shop:read-resource');
  expect((await master.run('/:apply', kept)).result.changed).toBe(false);
  expect(warningsOf(await master.run('/:apply', { xml: FIRST }))).toMatch(/removed: shop/);
});

test('a change that another has overtaken is refused, unless that is in a part that stays', async () => {
  const master = await masterFiles().start();
  const xml = withProperty(FIRST);
  const [whole, keeping] = [false, true].map((it) =>
    master.begin('/:apply', { xml, 'keep-deployments': it }),
  );
  await Promise.all([whole(), keeping()]);
  await deploy(master, 'shop');
  await expect(whole()).rejects.toThrow('Revision 2 by ann has come in between');
  expect((await keeping()).changes).toHaveLength(1);

  await master.run('/:apply', { xml: `${FIRST}<!-- theirs -->`, 'keep-deployments': true });
  await expect(keeping()).rejects.toThrow('Revision 3 by ann has come in between');
  await expect(master.run('/:apply', { xml, 'if-revision': 2 })).rejects.toThrow('revision is 3, not 2');
});

test('a file that matches the model is no success while the saved one has an edit by hand', async () => {
  const files = masterFiles();
  const master = await files.start();
  appendFileSync(files.domainFile, '<!-- by hand -->');
  await expect(master.run('/:apply', { xml: FIRST })).rejects.toThrow('was edited since');
});
