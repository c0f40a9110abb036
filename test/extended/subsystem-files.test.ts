import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, test } from 'vitest';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { validateTree } from '../../shared/engine/validate.ts';
import { changesBetween } from '../../shared/model/changes.ts';
import { childrenOf, withResource } from '../../shared/model/resource.ts';
import { readDomain } from '../shared/xml/files.ts';
import { expectRoundTrips } from '../shared/definitions/subsystems/round-trip.ts';
import { need, REFERENCE } from '../support/needs.ts';

const FOLDERS = [
  join(REFERENCE, 'real-configs'),
  ...(process.env.WILDFLY_HOME ? [join(process.env.WILDFLY_HOME, 'domain/configuration')] : []),
];

const files = FOLDERS.filter((folder) => existsSync(folder)).flatMap((folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => /^domain.*\.xml$/.test(basename(name)))
    .map((name) => join(folder, name)),
);

test('the reference files are at hand', ({ skip }) => {
  need({ skip }, files.length > 0, 'the reference material');
  expect(files).not.toEqual([]);
});

test.each(files)('the subsystems of %s load, can be copied, and take any edit', (path) => {
  const file = readDomain(readFileSync(path));
  validateTree(DOMAIN, file.tree);

  for (const profile of childrenOf(file.tree, 'profile').values()) {
    const copied = file.withTree(withResource(file.tree, [['profile', 'copy']], profile));
    expect(changesBetween(readDomain(copied.bytes).tree, copied.tree)).toEqual([]);
  }
  expectRoundTrips(file, 1);
});
