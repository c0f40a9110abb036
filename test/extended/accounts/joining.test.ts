import { readFileSync, writeFileSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { bin, cli, launch } from '../../support/controllers.ts';
import { startDomain } from '../../support/domain.ts';
import { scratchFolder } from '../../support/folders.ts';
import { HOME } from '../../../shared/installation.ts';
import { parseJoin } from '../../../shared/rpc/join.ts';

test.for([
  ['', /^$/],
  ['<authorization><properties path="/teams.properties"/></authorization>', /its groups from \/teams/],
])(
  'add-user.sh warns only where the realm will not read the groups: %s',
  async ([authorization, warning]) => {
    const folder = scratchFolder();
    const shipped = readFileSync(`${HOME}/configuration/host.xml`, 'utf8');
    const bare = shipped.replace(/<authorization.*<\/authorization>/s, '');
    writeFileSync(`${folder}/host.xml`, bare.replace('</authentication>', `$&${authorization}`));
    expect((await execa(bin('add-user.sh'), ['-dc', folder, '--host', 'web1'])).stderr).toMatch(warning);
  },
);

test('the line from add-user.sh --host joins a slave, whose account may do nothing else', async () => {
  const domain = await startDomain({ master: ['a1'] });
  const port = domain.managementPort('master');
  const addHost = async () => {
    const flags = ['-dc', domain.file('master', 'configuration'), `--master=127.0.0.1:${port}`];
    const { stdout, stderr } = await execa(bin('add-user.sh'), [...flags, '--host', 'web1']);
    expect(stderr).toBe('');
    return /REEVE_JOIN='(.*)'/.exec(stdout)[1];
  };
  const [replaced, REEVE_JOIN] = [await addHost(), await addHost()];
  const own = [
    `-Djboss.domain.base.dir=${domain.file('web1')}`,
    `-Djboss.management.http.port=${domain.sparePort}`,
  ];
  const flags = ['--host-config=host-slave.xml', '--admin-only', '--cached-dc'];
  const slave = launch([...flags, ...own], { env: { REEVE_JOIN } });
  await slave.says('Registered with the master');
  expect(await domain.must('/:read-children-names', { 'child-type': 'host' })).toEqual(['master', 'web1']);
  await expect
    .poll(() => readFileSync(domain.file('web1/configuration/domain.cached-remote.xml'), 'utf8'))
    .toBe(domain.xml('master', 'domain.xml'));

  const change = (line) =>
    cli(port, ['--user=web1', `--password=${parseJoin(line).password}`, '/system-property=p:add']);
  expect((await change(REEVE_JOIN)).all).toMatch(/WFLYCTL0313/);
  expect((await change(replaced)).all).toMatch(/password/);
});
