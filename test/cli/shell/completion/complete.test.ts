import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { choose, SPECIAL } from '../../../../cli/shell/completion/candidates.ts';
import { complete } from '../../../../cli/shell/completion/complete.ts';
import { parsePath, ROOT } from '../../../../cli/shell/syntax/path.ts';
import { Scanner } from '../../../../cli/shell/syntax/scanner.ts';
import { harmlessLine } from '../../../../cli/shell/terminal/harmless.ts';
import { startDomain } from '../../../support/domain.ts';
import { controller } from '../cli.ts';
import { shellOn } from '../connected.ts';

const NOTHING = { addition: '', choices: [] };

test('Tab completes from the live model of a domain', async () => {
  const domain = await startDomain({ master: ['a1', 'b1'], slave: ['a2'] });
  const shell = await shellOn(domain.managementPort('master'));
  const run = (text) => shell.run({ text });
  await run('/system-property="my app":add');
  await run('/system-property="evil\\u009b2J":add');
  await run('/deployment=shop.zip:add(content=[{bytes=bytes{1}}])');
  await run('rollout-plan add --name=gentle --content={rollout a,b}');
  await run('set group=/server-group=a');
  await run('/profile=default/subsystem=datasources:add');
  await run(
    'data-source add --profile=default --name=orders --jndi-name=java:/o --driver-name=h2 --connection-url=jdbc:h2:o',
  );
  mkdirSync(join(domain.folder, 'my builds'));
  writeFileSync(join(domain.folder, 'my builds/shop.zip'), '');

  /** In each line, what follows the bar is what Tab adds. */
  async function adds(...lines) {
    for (const line of lines) {
      const [typed] = line.split('|');
      expect.soft(`${typed}|${(await complete(shell, typed, 30_000)).addition}`).toBe(line);
    }
  }
  const choices = async (typed) => (await complete(shell, typed, 30_000)).choices;

  // The declaration that carries a standalone server's model shows nowhere in a domain.
  const described = await shell.read([], 'read-resource-description', { 'recursive-depth': 1 });
  expect(Object.keys(described.children['core-service']['model-description'])).toEqual(['management']);
  expect(await shell.read([], 'read-children-types', { 'include-singletons': true })).not.toContain(
    'core-service=standalone',
  );
  await expect(shell.read([['core-service', 'x']], 'read-resource')).rejects.toThrow(
    /There are: management\.$/,
  );

  await adds(
    '/server-g|roup=',
    'jms-q|ueue ',
    'jms-topic add --topic-a|ddress=',
    'server-g|roup=',
    '/host=sl|ave',
    '/host=slave/server-config=|a2',
    '/host=*/server-config=b|1',
    '/system-property=my|\\ app',
    '/system-property="my| app"',
    '/system-property=e|vil\\u009b2J',
    '/profile=new/sub|system=',
    '/nothing=x/sub|',
    '/server-group=a:write-a|ttribute(',
    '/server-group=new:ad|d(',
    '/server-group=new:add(prof|ile=',
    '/server-group=new:add(profile=|default',
    '/server-group=new:add(profile=default, socket-binding-group=|sockets',
    '/host=slave/server-config=new:add(group=b|',
    ':read-resource(recursive=t|rue',
    ':read-resource(!include-d|efaults',
    ':read-children-names(child-type=prof|ile',
    ':read-children-names(child-type=profile,|include-singletons=',
    ':read-operation-description(name=read-children-n|ames',
    '/host=*/server-config=*:read-attribute(name=auto|-start',
    '/host=slave/server-config=a2:write-attribute(name=auto-start,value=f|alse',
    '/server-group=a:write-attribute(name=profile,value=|default',
    '/server-group=a/jvm=x:add(type=I|BM',
    '/profile=new:add(includes=|[',
    '/profile=new:add(includes=[|default',
    '/deployment=x:add(content=[{arch|ive=',
    ':read-resource(){allow|-resource-service-restart=',
    ':read-resource{rollout a(rolling-to-servers=t|rue',
    ':read-resource{rollout a(max-failed-servers=1),|b',
    ':read-resource{rollout a^b roll|back-across-groups=',
    ':read-resource{rollout id=|gentle',
    'rollout-plan add --content={rollout a(batch-size=25%,canary,bak|e-time=',
    'deploy x --det|ach ',
    'rollout prom|ote ',
    'rollout watch --u|ntil-waiting ',
    'undep|loy ',
    'undeploy |shop.zip',
    'undeploy shop.zip --keep|-content ',
    'deploy x --server-groups=a,|b',
    'deploy x --headers={rollout a,|b',
    `deploy ${domain.folder}/my|\\ builds/`,
    `deploy "${domain.folder}/my builds/|shop.zip" `,
    'rollout-plan remove --name=|gentle',
    'logs sl|ave/a2',
    'embed-host-controller --std-out=e|cho',
    'help unde|ploy ',
    'help /server-group=a:write-a|ttribute(',
    'cd /host=m|aster',
    'echo $g|roup',
    '$group:write-attribute(name=prof|ile',
    'unset |group',
    'set x=`/host=m|aster',
    'if (outcome == success) of /host=m|aster',
    'deployment deploy-f|ile ',
    'deployment enable |shop.zip',
    'help deployment-overlay redep|loy-affected ',
    'reload --host=s|lave',
    'reload --admin-only=t|rue',
    'read-attribute --node=/server-group=a prof|ile',
    'data-source ad|d ',
    'data-source add --profile=|default',
    'data-source add --profile=default --jndi|-name=',
    'data-source remove --profile=default --name=|orders',
    'data-source --profile=default --name=orders --enabled=f|alse',
  );
  await choices('echo `/system-property=by-tab:add` ');
  expect(await choices('/host=')).toEqual(['master', 'slave']);
  expect(await choices('/host=master')).toEqual(['/', ':']);
  expect(await choices('/system-property=')).toEqual(['evil\\u009b2J', 'my app']);
  expect(await choices(':read-resource(')).toContain('recursive');
  expect(await choices(':read-resource(recursive=true,')).not.toContain('recursive');
  expect(await choices('/host=slave/server-config=a2:read-attribute(name=')).toContain('status');
  expect(await choices('/host=slave/server-config=a2:write-attribute(name=')).not.toContain('status');
  expect(await choices('deploy x --force --')).not.toContain('--force');

  await run('cd /host=slave/server-config');
  await adds('./|a2', 'cd |a2', '../../host=m|aster', 'a2:read-attribute(name=gr|oup');
});

test('a controller that hangs, or is gone, leaves the commands to complete', async () => {
  const { port } = await controller({ 'read-children-types': () => new Promise(() => undefined) });
  const shell = await shellOn(port);
  expect(await complete(shell, '/ser', 20)).toEqual(NOTHING);
  shell.connection.close();
  expect(await complete(shell, '/ser')).toEqual(NOTHING);
  expect(await complete(shell, 'vers')).toMatchObject({ addition: 'ion ' });
});

test('any name is completed to harmless text that the parser reads as that name', () => {
  const names = fc.string({ minLength: 1, unit: fc.constantFrom(...'a /:="\\(){},$\n\t\x1b\x9b\u202e😀') });
  const property = fc.property(names, fc.constantFrom('', '"'), (name, quote) => {
    const typed = quote + choose(quote, [{ name }], SPECIAL.inPath).addition;
    expect(harmlessLine(typed)).toBe(typed);
    expect(parsePath(new Scanner(`/a=${typed}`), ROOT)).toEqual({ address: [['a', name]] });
  });
  fc.assert(property, { seed: 1, numRuns: 300 });
});
