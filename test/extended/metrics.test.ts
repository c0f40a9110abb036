import { existsSync } from 'node:fs';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { logstash } from '../support/collectors.ts';
import { startDomain } from '../support/domain.ts';
import { samplesOf, scrape } from '../support/exposition.ts';
import { need } from '../support/needs.ts';
import { deployWar, needWildFly, PATIENTLY, SLOW, startWildFlyDomain } from '../support/wildfly.ts';

const PROMTOOL = '/usr/bin/promtool';
const COUNTING = 'let count = 0; setInterval(() => console.log(count++), 20);';

test('promtool accepts /metrics, where a frozen host shows as such', async (context) => {
  need(context, existsSync(PROMTOOL), "promtool, from Debian's prometheus");
  const collector = await logstash();
  const domain = await startDomain(
    { master: ['a1'], slave: ['a2'] },
    { flags: [`-Dreeve.output.forward=${collector.url}`] },
  );
  await domain.deploy('v1');
  await domain.must('/server-group=odd "name" \\ é:add', {
    profile: 'default',
    'socket-binding-group': 'sockets',
  });
  await domain.must('/host=master/server-config=b1:add', {
    group: 'odd "name" \\ é',
    'socket-binding-port-offset': 2,
  });

  let text;
  const read = async () => {
    text = await (await fetch(`http://127.0.0.1:${domain.managementPort('master')}/metrics`)).text();
    return samplesOf(text);
  };
  await expect.poll(read).toMatchObject({
    'reeve_servers{group="odd \\"name\\" \\\\ é",state="stopped"}': 1,
    'reeve_output_forwarding_up{host="slave",group="a",server="a2"}': 1,
  });
  const { exitCode, all } = await execa(PROMTOOL, ['check', 'metrics'], {
    input: text,
    all: true,
    reject: false,
  });
  expect([exitCode, all]).toEqual([0, '']);

  await domain.controllers.slave.freeze();
  await expect.poll(read).toMatchObject({
    'reeve_host_up{host="master"}': 1,
    'reeve_host_up{host="slave"}': 0,
    'reeve_server_state{host="slave",group="a",server="a2",state="unknown"}': 1,
  });
});

test('no line is lost when a slave is killed and comes back without its master', async () => {
  const collector = await logstash();
  const domain = await startDomain({ master: [], slave: ['a1'] });
  await domain.must('/server-group=a/system-property=reeve.output.forward:add', { value: collector.url });
  await domain.deploy('v1', { before: COUNTING });
  await expect.poll(() => collector.records.length).toBeGreaterThan(0);
  await domain.controllers.slave.kill();
  await domain.controllers.master.kill();

  const before = collector.records.length;
  await domain.start('slave', ['-Dreeve.metrics.security-enabled=true'], { wait: ' is up' });
  await expect.poll(() => new Set(collector.messages()).size).toBeGreaterThan(before + 20);
  const numbers = [...new Set(collector.messages())].map(Number);
  expect(numbers).toEqual(numbers.map((_, index) => index));
  expect((await fetch(`http://127.0.0.1:${domain.managementPort('slave')}/metrics`)).status).toBe(401);
});

test(
  "a WildFly server's JVM is measured, and its log is forwarded from its first line",
  SLOW,
  async (context) => {
    needWildFly(context);
    const collector = await logstash();
    const domain = await startWildFlyDomain(
      { master: ['a1'] },
      { flags: [`-Dreeve.output.forward=${collector.url}`] },
    );
    await deployWar(domain, 'v1');
    const logged = () => collector.records.filter(({ source }) => source === 'server.log');
    await expect
      .poll(
        () =>
          logged()
            .map(({ message }) => message)
            .join('\n'),
        PATIENTLY,
      )
      .toContain('app.war');
    expect(logged()[0]).toMatchObject({ host: 'master', group: 'a', server: 'a1', offset: 0 });

    const labels = '{host="master",group="a",server="a1"}';
    await expect
      .poll(() => scrape(domain.managementPort('master')))
      .toMatchObject({
        [`reeve_server_cpu_seconds_total${labels}`]: expect.toSatisfy((seconds) => seconds > 0.5),
        [`reeve_server_resident_memory_bytes${labels}`]: expect.toSatisfy((bytes) => bytes > 50e6),
        [`reeve_output_gaps_total${labels}`]: 0,
      });
    await domain.must('/system-property=reeve.output.forward:add', { value: 'off' });
    expect(await domain.read('a1', 'server-state')).toBe('running');
  },
);
