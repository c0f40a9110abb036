import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { template } from '../shared/xml/files.ts';
import { launch } from '../support/controllers.ts';
import { scratchFolder } from '../support/folders.ts';
import { freePorts } from '../support/ports.ts';

/** Starts a master from the templates, with one change to one of them. */
async function startWith(name, pattern, replacement, flags = []) {
  const folder = scratchFolder();
  for (const each of ['domain.xml', 'host.xml']) writeFileSync(join(folder, each), template(each));
  const text = template(name).toString();
  writeFileSync(join(folder, name), text.replace(pattern, replacement));
  const master = launch([
    `-Djboss.domain.base.dir=${folder}`,
    `-Djboss.domain.config.dir=${folder}`,
    `-Djboss.management.http.port=${await freePorts(1)}`,
    '--admin-only',
    ...flags,
  ]);
  return { master, line: text.slice(0, text.search(pattern)).split('\n').length };
}

test('a reference to nothing stops the start, with its file and line', async () => {
  const { master, line } = await startWith('domain.xml', / profile="default"/, ' profile="typo"');
  expect(await master.exited()).toBe(1);
  expect(master.output()).toContain(`domain.xml:${line}: /server-group=main-server-group`);
});

test('a start warns of a server with no group, and of a flag with no effect', async () => {
  const { master } = await startWith('host.xml', / group="[^"]*"/, ' group="typo"', ['-bnowhere=::1']);
  await master.says(' is up');
  expect(master.output()).toContain(
    'server server-one cannot start, since the domain has no server group typo',
  );
  expect(master.output()).toContain('-bnowhere has no effect');
});
