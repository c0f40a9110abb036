import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/folders.ts';
import { deployWar, needWildFly, SLOW, startWildFlyDomain } from '../../support/wildfly.ts';

const WITH_JSP = {
  'org.wildfly.extension.undertow': `<subsystem xmlns="urn:jboss:domain:undertow:14.0">
    <byte-buffer-pool name="default"/>
    <buffer-cache name="default"/>
    <server name="default-server">
      <http-listener name="default" socket-binding="http"/>
      <host name="default-host" alias="localhost"/>
    </server>
    <servlet-container name="default"><jsp-config/></servlet-container>
  </subsystem>`,
};

test("a WildFly server has its stage's properties as system properties", SLOW, async (context) => {
  needWildFly(context);
  const file = join(scratchFolder(), 'stages.yml');
  writeFileSync(file, 'shop: {a: 010, b: no}\n---\nproject.stage: prod\nshop.b: "1.10 and ${shop.a}"');
  const flags = ['-s', file, '-S', 'prod'];
  const domain = await startWildFlyDomain({ master: ['a1'] }, { flags, subsystems: WITH_JSP });
  const page = '<%= System.getProperty("shop.b") + " on " + System.getProperty("swarm.project.stage") %>';
  expect(await deployWar(domain, 'v1', { files: { 'show.jsp': page } })).toMatchObject({ exitCode: 0 });
  expect(await domain.served('/app/show.jsp')).toEqual({ '1.10 and 010 on prod': 'a1' });
});
