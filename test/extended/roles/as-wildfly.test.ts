import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { STANDARD_ROLES } from '../../../shared/access/policy.ts';
import { startDomain } from '../../support/domain.ts';
import { verdictOf, withRoles } from '../../support/roles.ts';

const SCOPED = {
  'a-maintainer': ['Maintainer', 'server-group', 'a'],
  'a-deployer': ['Deployer', 'server-group', 'a'],
  here: ['Maintainer', 'host', 'master'],
  there: ['Maintainer', 'host', 'other'],
};

/** Reeve's answers where they are meant to differ. docs/roles.md gives the same reasons. */
const DIFFERENCES = [
  [
    "A snapshot is one of the controller's files.",
    'DDDD+++ DDDD /:list-snapshots',
    'DDDD+D+ DDDD /:take-snapshot',
    'DDDD+++ DDDH /host=master:list-snapshots',
  ],
  [
    "A profile that the group's own includes is not hidden.",
    'DD+D+D+ DDDD /profile=base/subsystem=logging/logger=l:add',
  ],
  ['An Operator has no use for an upload.', 'DD+++D+ ++DD /:upload-deployment-bytes'],
  ['Reading a file is a privilege.', 'DDDD+D+ DDDD /deployment=u.war:add'],
  ['Another group is hidden, there or not.', 'DDDD+D+ HHDD /server-group=new:add'],
  [
    'These show system properties.',
    'DDDD+++ DDDD /:resolve-expression-on-domain',
    'DDDD+++ DDDH /host=master/core-service=platform-mbean/type=runtime:read-attribute',
  ],
  [
    "It may hit any group's change.",
    'D++D+D+ DDDH /host=master/core-service=management/service=management-operations:cancel-non-progressing-operation',
  ],
];

const PROFILES = `<profiles>
  <profile name="base"><subsystem xmlns="urn:jboss:domain:logging:8.0"/></profile>
  <profile name="data">
    <subsystem xmlns="urn:jboss:domain:datasources:7.2"><datasources>
      <datasource jndi-name="java:/ds" pool-name="ds">
        <connection-url>jdbc:h2:mem:x</connection-url><driver>h2</driver><security user-name="sa" password="pw"/>
      </datasource>
      <drivers><driver name="h2" module="com.h2database.h2"/></drivers>
    </datasources></subsystem>
  </profile>`;

function likeTheRecording(xml) {
  return withRoles(SCOPED)(xml)
    .replace('<management>', '<extensions><extension module="org.jboss.as.ee"/></extensions>$&')
    .replace('<management>', '<system-properties><property name="level" value="1"/></system-properties>$&')
    .replace('<profiles>', PROFILES)
    .replace('<profile name="default">', '<profile name="web" includes="base">')
    .replace(
      /<subsystem xmlns="urn:reeve[^>]*>/,
      '$&<subsystem xmlns="urn:wildfly:elytron:18.0"/><subsystem xmlns="urn:jboss:domain:io:4.0"/>',
    )
    .replaceAll('profile="default"', 'profile="web"')
    .replace('<socket-binding-group ref', '<jvm name="default"/>$&')
    .replace(
      '</server-groups>',
      '<server-group name="c" profile="base"><socket-binding-group ref="sockets"/></server-group>$&',
    );
}

test('each role is answered as WildFly answers it, but for the listed differences', async () => {
  const domain = await startDomain({ master: ['a1', 'b1'] }, { edit: likeTheRecording });
  await domain.must('/:stop-servers', { blocking: true });
  await domain.must('/deployment=d.war:add', { content: [{ bytes: Buffer.from('PK') }] });
  const recorded = readFileSync(new URL('wildfly-39.answers', import.meta.url), 'utf8').match(/^[^#\n].*/gm);
  const bytes = (_, value) => (value?.BYTES_VALUE ? Buffer.from(value.BYTES_VALUE, 'base64') : value);

  const differences = [];
  for (const line of recorded) {
    const [standard, scoped, target, parameters = '{}'] = line.split(' ');
    let answers = '';
    for (const roles of [...STANDARD_ROLES, ...Object.keys(SCOPED)]) {
      // A dry run is judged like the real request, and leaves the domain as the next role expects it.
      const headers = { roles, ...(!/:(read|whoami)/.test(target) && { 'dry-run': true }) };
      answers += verdictOf(
        await domain.execute(target, { ...JSON.parse(parameters, bytes), 'operation-headers': headers }),
      );
    }
    const own = `${answers.slice(0, 7)} ${answers.slice(7)}`;
    if (own !== `${standard} ${scoped}`) differences.push(`${own} ${target}`);
  }
  expect(recorded.length).toBeGreaterThan(80);
  expect(differences.sort()).toEqual(DIFFERENCES.flatMap(([, ...lines]) => lines).sort());
}, 600_000);
