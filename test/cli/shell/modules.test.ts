import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { MODULE } from '../../../cli/shell/commands/module.ts';
import { parseArguments } from '../../../cli/shell/syntax/arguments.ts';
import { Scanner } from '../../../cli/shell/syntax/scanner.ts';
import { scratchFolder } from '../../support/folders.ts';

function installation() {
  const folder = scratchFolder();
  const [root, jar] = [join(folder, 'modules'), join(folder, 'a&b.jar')];
  mkdirSync(root);
  writeFileSync(jar, 'classes');
  async function run(action, options) {
    const command = MODULE.subcommands.find(({ name }) => name === action);
    const line = new Scanner(`--module-root-dir=${root} ${options}`);
    await command.run({ connection: { isDry: false } }, parseArguments(line, command, String));
  }
  return { root, jar, run };
}

test('a module is added once, and its removal leaves its neighbours', async () => {
  const { root, jar, run } = installation();
  await run(
    'add',
    `--name=org.db --resources=${jar} --dependencies=java.sql,java.xml --export-dependencies=x`,
  );
  await run('add', `--name=org.db --slot=1.2 --absolute-resources=${jar}`);
  const read = (path) => readFileSync(join(root, 'org/db', path), 'utf8');
  expect(read('main/a&b.jar')).toBe('classes');
  expect(read('main/module.xml')).toMatch(
    /name="org.db">[^]*path="a&amp;b.jar"\/>[^]*"java.sql"\/>[^]*"java.xml"\/>[^]*"x" export="true"\/>/,
  );
  expect(read('1.2/module.xml')).toContain('name="org.db:1.2"');
  await expect(run('add', '--name=org.db')).rejects.toThrow('already there');

  await run('remove', '--name=org.db');
  expect(readdirSync(join(root, 'org/db'))).toEqual(['1.2']);
  await run('remove', '--name=org.db --slot=1.2');
  expect(readdirSync(root)).toEqual([]);
});

test.each([
  ['add', '--name=a --resources=/no/such.jar', '/no/such.jar, of --resources, does not exist'],
  ['add', '--name=a/b', "'a/b' is not"],
  ['add', '--name=a --properties=b', 'NAME=VALUE'],
  ['remove', '--name=a --slot=..', "'..' is not"],
  ['remove', '--name=a', 'There is no module a'],
])('module %s %s is refused, and changes nothing', async (action, options, cause) => {
  const { root, run } = installation();
  await expect(run(action, options)).rejects.toThrow(cause);
  expect(readdirSync(root)).toEqual([]);
});
