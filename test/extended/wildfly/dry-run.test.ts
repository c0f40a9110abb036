import { mkdirSync, readdirSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { cli } from '../../support/controllers.ts';
import { deployWar, needWildFly, SLOW, startWildFlyDomain } from '../../support/wildfly.ts';

test('a dry run foresees what a WildFly server takes, and sends it nothing', SLOW, async (context) => {
  needWildFly(context);
  const domain = await startWildFlyDomain({ master: ['a1'] });
  await deployWar(domain, 'v1');
  const saved = domain.xml('master', 'domain.xml');
  expect((await deployWar(domain, 'v2', {}, '--dry-run')).stdout).toContain('is hot-deployed: app.war');

  const worker = '/profile=default/subsystem=io/worker=other';
  const requests = '/host=master/server=a1/subsystem=undertow/server=default-server/http-listener=default';
  const lines = [
    `${worker}:add(io-threads=3)`,
    `${worker}:write-attribute(name=io-threads,value=4)`,
    '/server-group=a/jvm=own:add(max-heap-size=300m)',
    `${requests}:reset-statistics`,
    `${worker}:write-attribute(name=io-threads,value=many)`,
  ];
  const options = { cwd: domain.folder, stdin: 'pipe', input: lines.join('\n') };
  const { stdout, exitCode } = await cli(domain.managementPort('master'), ['--dry-run'], options);
  expect(stdout).toMatch(
    /- +<worker name="other" io-threads="3"\/>.*\s+\+ +<worker name="other" io-threads="4"\/>/,
  );
  expect(stdout).toContain('master/a1  is sent the operation');
  expect(stdout).toContain('master/a1  runs on, and reads restart-required');
  expect(stdout).toContain(`acts at once:\n  ${requests}:reset-statistics`);
  expect([stdout.includes('WFLYCTL0097'), exitCode]).toEqual([true, 1]);

  expect(domain.xml('master', 'domain.xml')).toBe(saved);
  expect(await domain.served('/app/')).toEqual({ v1: 'a1' });
  expect(await domain.read('a1', 'server-state')).toBe('running');
  // The admin-only server has held the dry run's worker, and must not keep it.
  await domain.must(`${worker}:add`);
  expect(domain.xml('master', 'domain.xml')).not.toContain('io-threads');
});

test('a dry run makes none of the files that Elytron would', SLOW, async (context) => {
  needWildFly(context);
  const domain = await startWildFlyDomain({ master: [] });
  const folder = domain.file('stores');
  mkdirSync(folder);
  const elytron = '/profile=default/subsystem=elytron';
  await domain.must(`${elytron}:add`);
  const audit = `<audit-logging><file-audit-log name="a" path="${folder}/applied"/></audit-logging>`;
  const xml = domain.xml('master', 'domain.xml');
  writeFileSync(
    domain.file('next.xml'),
    xml.replace(/(<subsystem xmlns="urn:wildfly:elytron[^"]*")\/>/, `$1>${audit}</subsystem>`),
  );
  const add = `${elytron}/secret-key-credential-store=keys:add(path="${folder}/keys")`;
  const lines = [
    add,
    `${elytron}/credential-store=c:add(path="${folder}/c",create=true,credential-reference={clear-text=x})`,
    `${elytron}/credential-store=c:write-attribute(name=path,value="${folder}/d")`,
    `${elytron}/credential-store=c:read-attribute(name=path)`,
    'apply next.xml',
  ];
  const options = { cwd: domain.folder, stdin: 'pipe', input: lines.join('\n') };
  const { all, exitCode } = await cli(domain.managementPort('master'), ['--dry-run'], options);
  for (const text of [`path="${folder}/keys"`, `"result" => "${folder}/d"`, `path="${folder}/applied"`])
    expect(all).toContain(text);
  expect([all.includes('temp.dir'), exitCode, readdirSync(folder)]).toEqual([false, 0, []]);

  await domain.cli(`${add}{dry-run}`, add);
  expect(domain.xml('master', 'domain.xml')).toContain(`path="${folder}/keys"`);
  expect(readdirSync(folder)).toEqual(['keys']);
});
