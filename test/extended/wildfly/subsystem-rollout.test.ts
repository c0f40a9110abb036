import { mkdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { needWildFly, PATIENTLY, SLOW, startWildFlyDomain } from '../../support/wildfly.ts';

const subsystems = {
  'org.jboss.as.connector': `<subsystem xmlns="urn:jboss:domain:datasources:7.1">
                <datasources>
                    <drivers>
                        <driver name="h2" module="com.h2database.h2"/>
                    </drivers>
                </datasources>
            </subsystem>
            <subsystem xmlns="urn:jboss:domain:jca:6.0">
                <default-workmanager>
                    <short-running-threads><queue-length count="5"/><max-threads count="5"/></short-running-threads>
                </default-workmanager>
                <cached-connection-manager/>
            </subsystem>`,
  'org.jboss.as.transactions': `<subsystem xmlns="urn:jboss:domain:transactions:6.0">
                <core-environment node-identifier="\${jboss.server.name}"><process-id><uuid/></process-id></core-environment>
                <recovery-environment socket-binding="http" status-socket-binding="http"/>
            </subsystem>`,
  'org.wildfly.extension.messaging-activemq': `<subsystem xmlns="urn:jboss:domain:messaging-activemq:16.0">
                <server name="default" persistence-enabled="false"><security enabled="false"/></server>
            </subsystem>`,
};

const P = '/profile=default';
const changes = (name, level) => [
  `data-source add --profile=default --name=${name} --jndi-name=java:/${name} --driver-name=h2 --connection-url=jdbc:h2:mem:${name}`,
  `jms-queue add --profile=default --queue-address=${name} --entries=java:/jms/${name},java:/queue/${name}`,
  `${P}/subsystem=logging/root-logger=ROOT:write-attribute(name=level,value=${level})`,
];

test(
  'a script changes running servers, and what fails on one is undone on the others',
  SLOW,
  async (context) => {
    needWildFly(context);
    const domain = await startWildFlyDomain({ master: ['a1'], slave: ['a2'] }, { subsystems });
    const onBoth = (path, parameters) =>
      Promise.all(
        ['/host=master/server=a1', '/host=slave/server=a2'].map((at) => domain.must(at + path, parameters)),
      );
    const both = (value) => [value, value];
    const pids = () => Promise.all(['a1', 'a2'].map((server) => domain.read(server, 'pid')));
    const before = await pids();
    const showsOnlyShop = async () => {
      const [datasources, messaging] = [
        '/subsystem=datasources',
        '/subsystem=messaging-activemq/server=default',
      ];
      expect(await onBoth(`${datasources}:read-children-names`, { 'child-type': 'data-source' })).toEqual(
        both(['Shop']),
      );
      expect(await onBoth(`${datasources}/data-source=Shop:test-connection-in-pool`)).toEqual(both([true]));
      expect(await onBoth(`${messaging}:read-children-names`, { 'child-type': 'jms-queue' })).toEqual(
        both(['Shop']),
      );
      expect(await onBoth(`${messaging}/jms-queue=Shop:read-attribute`, { name: 'queue-address' })).toEqual(
        both('jms.queue.Shop'),
      );
      expect(await onBoth('/subsystem=logging/root-logger=ROOT:read-attribute', { name: 'level' })).toEqual(
        both('WARN'),
      );
      expect(await onBoth(':read-attribute', { name: 'server-state' })).toEqual(both('running'));
    };

    const script = await domain.cli(...changes('Shop', 'WARN'));
    expect(script.exitCode, script.all).toBe(0);
    await showsOnlyShop();
    const saved = domain.xml('master', 'domain.xml');

    const refused = await domain.cli('batch', ...changes('Bank', 'LOUD'), 'run-batch');
    expect(refused.all).toMatch(/step-3.*LOUD/s);
    expect(domain.xml('master', 'domain.xml')).toBe(saved);

    mkdirSync(domain.file('slave', 'servers/a2/log/audit.log'));
    const handler = `${P}/subsystem=logging/file-handler=AUDIT:add(file={relative-to=jboss.server.log.dir,path=audit.log})`;
    const assigned = `${P}/subsystem=logging/root-logger=ROOT:add-handler(name=AUDIT)`;
    const rolling = 'run-batch --headers={rollout a(rolling-to-servers=true)}';
    const undone = await domain.cli('batch', ...changes('Bank', 'ERROR'), handler, assigned, rolling);
    expect(undone.all).toMatch(/failed on slave\/a2/);
    expect(domain.xml('master', 'domain.xml')).toBe(saved);
    await showsOnlyShop();
    const queues = `${P}/subsystem=messaging-activemq/server=default:read-children-names`;
    expect(await domain.must(queues, { 'child-type': 'jms-queue' })).toEqual(['Shop']);

    const again = await domain.cli('batch', ...changes('Bank', 'ERROR'), rolling);
    expect(again.exitCode, again.all).toBe(0);
    expect(await onBoth('/subsystem=datasources/data-source=Bank:test-connection-in-pool')).toEqual(
      both([true]),
    );
    const elytron = `${P}/subsystem=elytron`;
    const secured = await domain.cli(`${elytron}:add`, `${elytron}/constant-role-mapper=r:add(roles=[a])`);
    expect(secured.exitCode, secured.all).toBe(0);
    expect(
      await onBoth('/subsystem=elytron/constant-role-mapper=r:read-attribute', { name: 'roles' }),
    ).toEqual(both(['a']));
    expect(await pids()).toEqual(before);

    // The tree that is read from the file must be the one that the servers were given.
    await domain.controllers.master.kill();
    await domain.start('master');
    await expect.poll(() => domain.read('a1', 'server-state'), PATIENTLY).toBe('running');
    expect(await domain.read('a1', 'pid')).toBe(before[0]);
  },
);
