import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { complete } from '../../../cli/shell/completion/complete.ts';
import { connect } from '../../../shared/management/client.ts';
import { toJson } from '../../../shared/values/json.ts';
import { Expression, TypeValue } from '../../../shared/values/value.ts';
import { shellOn } from '../../cli/shell/connected.ts';
import { cli, isAlive, launch } from '../../support/controllers.ts';
import { request } from '../../support/domain.ts';
import { scratchFolder } from '../../support/folders.ts';
import { freePorts } from '../../support/ports.ts';
import { needWildFly, PATIENTLY, SLOW, WILDFLY_ENVIRONMENT, WILDFLY_HOME } from '../../support/wildfly.ts';

const FULL = '/profile=full';
const MESSAGING = `${FULL}/subsystem=messaging-activemq/server=default`;

/** A master without servers, on WildFly's own files with a comment in each subsystem. */
async function stockMaster(flags = [], rewrite = (text) => text) {
  const [base, port] = [scratchFolder(), await freePorts(1)];
  cpSync(join(WILDFLY_HOME, 'domain/configuration'), join(base, 'configuration'), { recursive: true });
  const path = join(base, 'configuration/domain.xml');
  const xml = () => readFileSync(path, 'utf8');
  writeFileSync(path, rewrite(xml()).replace(/<subsystem [^>]*[^/]>/g, '$& <!-- ours -->'));
  const own = [`-Djboss.domain.base.dir=${base}`, `-Djboss.management.http.port=${port}`, '--admin-only'];
  const controller = launch([...own, ...flags], { env: WILDFLY_ENVIRONMENT });
  await controller.says(' is up');
  const client = await connect({ address: '127.0.0.1', port });
  onTestFinished(() => client.close());
  const execute = (target, parameters) => client.execute(request(target, parameters));
  const script = (...lines) => cli(port, [], { stdin: 'pipe', input: lines.join('\n') });
  return {
    controller,
    port,
    flags: own,
    xml,
    execute,
    script,
    async must(target, parameters) {
      const response = await execute(target, parameters);
      expect(response, JSON.stringify(response['failure-description'])).toMatchObject({ outcome: 'success' });
      return response.result;
    },
    /** The lines that a script takes out of the file and puts into it. */
    async edit(...lines) {
      writeFileSync(join(base, 'before.xml'), xml());
      const { exitCode, all } = await script(...lines);
      expect(exitCode, all).toBe(0);
      const { stdout } = await execa('diff', [join(base, 'before.xml'), path], { reject: false });
      return stdout
        .split('\n')
        .filter((line) => /^[<>]/.test(line))
        .map((line) => line.replace(/^(.) +/, '$1 '));
    },
    jvms: () =>
      readdirSync('/proc').filter((pid) => {
        try {
          const command = readFileSync(`/proc/${pid}/cmdline`, 'utf8');
          return command.includes('-D[Admin:') && command.includes(base);
        } catch {
          return false;
        }
      }),
  };
}

test('WildFly answers for the subsystems of a profile, and boots from the result', SLOW, async (context) => {
  needWildFly(context);
  const master = await stockMaster();
  const { must, edit, script, xml } = master;
  const original = xml();

  await must('/:read-resource', { recursive: true });
  expect(master.jvms()).toEqual([]);

  const profile = await must(`${FULL}:read-resource`, { recursive: true });
  expect(Object.keys(profile.subsystem['messaging-activemq'].server.default['jms-queue'])).toContain('DLQ');
  expect(profile.subsystem.undertow['statistics-enabled']).toBeInstanceOf(Expression);
  const realms = await must(`${FULL}/subsystem=elytron/properties-realm=*:read-resource`);
  expect(realms).toHaveLength(1);
  expect(toJson([profile, realms])).not.toContain('reeve-management');
  const [match] = await must(`${FULL}/subsystem=*/server=*/jms-queue=DLQ:read-attribute`, {
    name: 'entries',
  });
  expect(match.address.map(({ value }) => value)).toEqual(['full', 'messaging-activemq', 'default', 'DLQ']);
  const described = await must(`${MESSAGING}/jms-topic=any:read-operation-description`, { name: 'add' });
  expect(described['request-properties'].entries.type).toEqual(new TypeValue('LIST'));
  const shell = await shellOn(master.port);
  for (const line of [
    'jms-queue add --sel|ector=',
    'jms-queue remove --queue-address=DL|Q',
    `${FULL}/subsystem=ejb3/thread-p|ool=`,
  ]) {
    const [typed] = line.split('|');
    expect(`${typed}|${(await complete(shell, typed, SLOW.timeout)).addition}`).toBe(line);
  }
  const walk = await script(
    `cd ${MESSAGING}/jms-queue=DLQ`,
    'read-attribute entries',
    'cd ../jms-queue=none',
  );
  expect(walk.all).toMatch(/java:\/jms\/queue\/DLQ.*none/s);
  const valid = async (path) => (await must('/:validate-address', { value: path })).valid;
  expect([await valid(`${MESSAGING}/jms-queue=DLQ`), await valid(`${MESSAGING}/jms-queue=none`)]).toEqual([
    true,
    false,
  ]);
  const faulty = await master.execute('/:validate-operation', {
    value: request(`${MESSAGING}/jms-queue=q:add`),
  });
  expect(faulty['failure-description']).toContain('entries');
  const pool = await script(`${FULL}/subsystem=datasources/data-source=ExampleDS:test-connection-in-pool`);
  expect(pool.all).toContain('/host=HOST/server=SERVER/subsystem=datasources/data-source=ExampleDS:test-');

  expect(await edit('jms-topic add --profile=full --topic-address=news --entries=java:/a,java:/é')).toEqual([
    '> <jms-topic name="news" entries="java:/a java:/é"/>',
  ]);
  await edit('jms-topic remove --profile=full --topic-address=news');
  expect(xml()).toBe(original);
  expect(
    await edit(`${FULL}/subsystem=logging/root-logger=ROOT:change-root-log-level(level=\${no.such:WARN})`),
  ).toEqual(['< <level name="INFO"/>', '> <level name="${no.such:WARN}"/>']);
  const container = `${FULL}/subsystem=undertow/servlet-container=default`;
  expect(await edit(`${container}:write-attribute(name=default-session-timeout,value=7)`)).toEqual([
    '< <servlet-container name="default">',
    '> <servlet-container name="default" default-session-timeout="7">',
  ]);
  expect(await edit(`${FULL}/subsystem=elytron/constant-role-mapper=r:add(roles=[a])`)).toEqual([
    '> <constant-role-mapper name="r">',
    '> <role name="a"/>',
    '> </constant-role-mapper>',
  ]);

  const listener = `${FULL}/subsystem=undertow/server=default-server/ajp-listener=b:add(socket-binding=backend)`;
  const saved = xml();
  expect((await script(listener)).all).toContain('org.wildfly.network.socket-binding.backend');
  expect(
    (
      await script(
        `${FULL}/subsystem=ejb3:write-attribute(name=default-security-domain,value=reeve-management)`,
      )
    ).all,
  ).toContain('is kept for');
  expect(xml()).toBe(saved);
  await edit(
    'batch',
    listener,
    '/socket-binding-group=full-sockets/socket-binding=backend:add(port=8109)',
    `${FULL}/subsystem=elytron/key-store=k:add(type=JKS,path=k,relative-to=keys,credential-reference={clear-text=\${env.ONLY_ON_SLAVES}})`,
    '/path=keys:add(path=/srv/keys)',
    `${FULL}/subsystem=logging/json-formatter=JSON:add(meta-data={a=b},key-overrides={level=severity})`,
    `${FULL}/subsystem=undertow/configuration=filter/error-page=e:add(code=404,path=/srv/404.html)`,
    `${FULL}/subsystem=undertow/server=default-server/host=default-host/filter-ref=e:add`,
    `${FULL}/subsystem=undertow/server=default-server/host=default-host/setting=console-access-log:add`,
    `${FULL}/subsystem=naming/binding="java:global/x":add(binding-type=simple,value="<&>")`,
    'xa-data-source add --profile=full --name=Bank --jndi-name=java:/Bank --driver-name=h2 --xa-datasource-properties={URL="jdbc:h2:mem:a&b"} --user-name=u --password=p --min-pool-size=2',
    'run-batch',
  );
  expect(master.jvms().length).toBeGreaterThan(0);
  expect(master.controller.output().match(/profile full has started/g)).toHaveLength(1);
  expect(xml().split('<!-- ours -->')).toHaveLength(original.split('<!-- ours -->').length);
  expect(xml()).not.toContain('reeve-management');

  // A copy is booted from the tree, so it shows whether the tree has lost anything.
  await must(`${FULL}:clone`, { 'to-profile': 'copy' });
  const read = async (name) => (await must(`/profile=${name}:read-resource`, { recursive: true })).subsystem;
  expect(await read('copy')).toEqual(await read('full'));

  await master.controller.stop();
  expect(master.jvms()).toEqual([]);
  const wildfly = execa(join(WILDFLY_HOME, 'bin/domain.sh'), master.flags, {
    all: true,
    reject: false,
    detached: true,
    env: WILDFLY_ENVIRONMENT,
  });
  onTestFinished(async () => {
    process.kill(-wildfly.pid, 'SIGKILL');
    await wildfly;
  });
  let output = '';
  wildfly.all.on('data', (data) => (output += data));
  await expect.poll(() => output, PATIENTLY).toMatch(/WFLYSRV002[56]|FATAL/);
  expect(output).not.toMatch(/(ERROR|FATAL)(?!.*Picked up JAVA_TOOL_OPTIONS)/);
});

test('a batch builds profiles that include each other', SLOW, async (context) => {
  needWildFly(context);
  const { edit, script, must, controller, jvms } = await stockMaster();
  await edit(
    'batch',
    '/profile=base:add',
    '/profile=top:add(includes=[base])',
    '/profile=top/subsystem=remoting:add(worker=w)',
    '/profile=base/subsystem=io:add',
    '/profile=base/subsystem=io/worker=w:add',
    '/profile=base/subsystem=elytron:add(disallowed-providers=[X])',
    '/profile=base/subsystem=logging:add',
    'run-batch',
  );
  expect(
    await must('/profile=base/subsystem=elytron:read-attribute', { name: 'disallowed-providers' }),
  ).toEqual(['X']);
  expect(await must('/profile=top:read-children-names', { 'child-type': 'subsystem' })).toEqual(['remoting']);
  expect((await script('/profile=top/subsystem=io:read-resource')).all).toMatch(
    /WFLYCTL0216.*use \/profile=base/,
  );
  expect((await script('/profile=base/subsystem=io/worker=w:remove')).all).toContain(
    'org.wildfly.io.worker.w',
  );
  expect(await must('/profile=base/subsystem=io:read-children-names', { 'child-type': 'worker' })).toEqual([
    'w',
  ]);

  expect(jvms()).not.toEqual([]);
  await controller.kill();
  await expect.poll(jvms, PATIENTLY).toEqual([]);
});

test(
  'the wait for an admin-only server shows and can be cancelled, and an idle one stops',
  SLOW,
  async (context) => {
    needWildFly(context);
    const master = await stockMaster(['-Dreeve.admin-server.idle-time=1s']);
    const saved = master.xml();
    const write = master.execute('/profile=load-balancer/subsystem=logging/logger=a:add');
    await expect.poll(master.jvms, { ...PATIENTLY, interval: 10 }).not.toEqual([]);
    const frozen = master.jvms().map(Number);
    const signal = (name) => frozen.filter(isAlive).forEach((pid) => process.kill(pid, name));
    signal('SIGSTOP');

    const service = '/host=primary/core-service=management/service=management-operations';
    const active = await master.must(`${service}:read-children-resources`, {
      'child-type': 'active-operation',
      'include-runtime': true,
    });
    const [id, operation] = Object.entries(active).find(([, each]) => each.operation === 'add');
    expect(toJson(operation)).toContain('admin-only WildFly for the profile load-balancer to start');
    await master.must(`${service}/active-operation=${id}:cancel`);
    expect(await write).toMatchObject({ outcome: 'cancelled' });

    signal('SIGCONT');
    await expect.poll(master.controller.output, PATIENTLY).toContain('load-balancer has stopped');
    expect([master.jvms(), master.xml()]).toEqual([[], saved]);
  },
);

test(
  'a profile that WildFly cannot boot is still read, and can be rid of the cause',
  SLOW,
  async (context) => {
    needWildFly(context);
    const profile = '<profile name="odd"><subsystem xmlns="urn:example:unknown:1.0"/></profile>';
    const master = await stockMaster([], (xml) => xml.replace('</profiles>', `${profile}</profiles>`));

    const read = await master.execute('/profile=odd:read-resource', { recursive: true });
    expect(Object.keys(read.result.subsystem)).toEqual(['unknown']);
    expect(read['response-headers'].warnings[0].warning).toMatch(/cannot be started.*urn:example:unknown/s);
    await master.must('/profile=odd/subsystem=unknown:remove');
    expect(master.xml()).not.toContain('urn:example');
  },
);
