import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { execa } from 'execa';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { HOST } from '../../shared/definitions/host.ts';
import { validateTree } from '../../shared/engine/validate.ts';
import { changesBetween } from '../../shared/model/changes.ts';
import { childrenOf } from '../../shared/model/resource.ts';
import { readConfiguration } from '../../shared/xml/configuration.ts';
import { difference, remove, set } from '../shared/xml/files.ts';
import { edits, withFitting } from '../shared/xml/random-edits.ts';
import { bin } from '../support/controllers.ts';
import { need } from '../support/needs.ts';

const REFERENCE = fileURLToPath(new URL('../../../shared/', import.meta.url));
const FOLDERS = ['real-configs', 'conformance/fixture'];

const STOCK = process.env.WILDFLY_HOME ? [resolve(process.env.WILDFLY_HOME, 'domain/configuration')] : [];

const files = [...FOLDERS, ...STOCK]
  .filter((folder) => existsSync(resolve(REFERENCE, folder)))
  .flatMap((folder) =>
    readdirSync(resolve(REFERENCE, folder), { recursive: true })
      .filter((name) => name.endsWith('.xml'))
      .map((name) => join(folder, name)),
  );

test('the reference files are at hand', ({ skip }) => {
  need({ skip }, files.length > 0, 'the reference material');
  expect(files).not.toEqual([]);
});

test('they pass the check, each host beside its domain and without', async ({ skip }) => {
  need({ skip }, existsSync(REFERENCE), 'the reference material');
  const check = (names) => execa(bin('domain.sh'), ['--check', ...names], { cwd: REFERENCE });
  const { stdout } = await check(files);
  expect(stdout).not.toMatch(/host-ldap.xml: warning: .*authentication\/ldap/);
  const alone = await check(files.filter((name) => basename(name).startsWith('host')));
  expect(alone.stdout).toContain('Valid');
});

test.each(files)('%s loads, and edits leave the rest of it alone', (name) => {
  const definition = basename(name).startsWith('domain') ? DOMAIN : HOST;
  const read = (bytes) => readConfiguration(bytes, name, definition);
  const file = read(readFileSync(resolve(REFERENCE, name)));
  if (definition === DOMAIN) validateTree(DOMAIN, file.tree);

  const added = set(file, 'system-property=probe', { value: '1' });
  expect(Buffer.compare(remove(added, 'system-property=probe').bytes, file.bytes)).toBe(0);
  expect(Buffer.compare(remove(read(added.bytes), 'system-property=probe').bytes, file.bytes)).toBe(0);

  const [type, change] =
    definition === DOMAIN ? ['server-group', { profile: 'other' }] : ['jvm', { 'max-heap-size': '77m' }];
  for (const child of childrenOf(file.tree, type).keys()) {
    expect(difference(file, set(file, `${type}=${child}`, change))).toHaveLength(2);
  }

  const property = fc.property(fc.array(edits(definition), { minLength: 20, maxLength: 20 }), (steps) => {
    const edited = steps.reduce((current, step) => withFitting(current, step(current.tree)), file);
    expect(changesBetween(read(edited.bytes).tree, edited.tree)).toEqual([]);
  });
  fc.assert(property, { seed: 6, numRuns: 3 });
});
