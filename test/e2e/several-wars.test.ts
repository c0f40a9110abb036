import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { zip } from '../support/archives.ts';
import { startDomain } from '../support/domain.ts';

test('a group that came with several WARs can be edited, and then emptied one at a time', async () => {
  const domain = await startDomain({ master: ['a1'] });
  await domain.controllers.master.stop();
  const names = ['one.war', 'two.war', 'three.war'];
  const war = domain.file('master', 'plain.war');
  writeFileSync(war, await zip({ 'WEB-INF/web.xml': '<web-app/>' }));
  const listed = (inside) =>
    `<deployments>${names.map((name) => `<deployment name="${name}" runtime-name="${name}">${inside}</deployment>`).join('')}</deployments>`;
  const xml = domain
    .xml('master', 'domain.xml')
    .replace('<server-groups>', `${listed(`<fs-archive path="${war}"/>`)}$&`)
    .replace('</server-group>', `${listed('')}$&`);
  writeFileSync(domain.file('master', 'configuration/domain.xml'), xml);
  await domain.start('master');
  await domain.must('/:start-servers');
  for (const name of names) await domain.controllers.master.says(`${name} failed`);

  await domain.must('/server-group=a/system-property=waits-for-restart:add', { value: '1' });
  for (const name of names) await domain.must(`/server-group=a/deployment=${name}:undeploy`);
  expect(await domain.read('a1', 'server-state')).toBe('running');
});
