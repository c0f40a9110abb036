import { expect, test } from 'vitest';
import { needWildFly, SLOW } from '../../support/wildfly.ts';
import { RUNTIME, startServing } from './faults/serving.ts';

const subsystems = {
  'org.jboss.as.weld': '<subsystem xmlns="urn:jboss:domain:weld:5.0"/>',
  'org.wildfly.extension.health': '<subsystem xmlns="urn:wildfly:health:1.0"/>',
  'org.wildfly.extension.microprofile.config-smallrye':
    '<subsystem xmlns="urn:wildfly:microprofile-config-smallrye:2.0"/>',
  'org.wildfly.extension.microprofile.health-smallrye':
    '<subsystem xmlns="urn:wildfly:microprofile-health-smallrye:3.0"/>',
};

test(
  'a readiness check that is down is named, and fails its server until it is up',
  SLOW,
  async (context) => {
    needWildFly(context);
    const { domain, gated, v1, state, pid, replace, settlesOn } = await startServing(['Gate', 'Stock'], {
      subsystems,
    });
    const before = await pid();
    await domain.must(`${RUNTIME}/deployment=app.war:add`, { 'start-timeout': '30s' });

    const down = await gated('down', 'down');
    v1.set('down');
    const response = await replace(down);
    expect(response['failure-description']).toContain('these health checks are down: stock');
    expect([await domain.served('/app/'), await state()]).toEqual([{ v1: 'a1' }, 'FAILED']);
    expect(await domain.read('a1', 'failure')).toContain('these health checks are down: stock');

    v1.clear('down');
    await settlesOn('v1');
    expect(await pid()).toBe(before);
  },
);
