import { execa } from 'execa';
import { expect, test } from 'vitest';
import { bin, cli, launch } from '../../support/controllers.ts';
import { startDomain } from '../../support/domain.ts';
import { parseJoin } from '../../../shared/rpc/join.ts';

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
  const slave = launch(['--host-config=host-slave.xml', '--admin-only', ...own], { env: { REEVE_JOIN } });
  await slave.says('Registered with the master');
  expect(await domain.must('/:read-children-names', { 'child-type': 'host' })).toEqual(['master', 'web1']);

  const change = (line) =>
    cli(port, ['--user=web1', `--password=${parseJoin(line).password}`, '/system-property=p:add']);
  expect((await change(REEVE_JOIN)).all).toMatch(/WFLYCTL0313/);
  expect((await change(replaced)).all).toMatch(/password/);
});
