import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { HOME } from '../../shared/installation.ts';
import { PROTOCOL_VERSION } from '../../shared/link/commands.ts';
import { loadService } from '../../shared/rpc/protos.ts';
import { openSession } from '../../shared/rpc/session.ts';
import { openController } from '../shared/management/controller.ts';
import { launch } from '../support/controllers.ts';
import { request, startDomain } from '../support/domain.ts';
import { freePorts } from '../support/ports.ts';
import { PATIENT } from '../support/proxied-domain.ts';

const FIRST_VERSION = loadService(join(HOME, 'test/e2e/hosts-v1.proto'), 'Hosts');

/** A host without servers that knows only the fields of protocol 1, and accepts every command. */
async function joinAs(domain, name, protocol) {
  const session = await openSession({ address: '127.0.0.1', port: domain.managementPort('master') });
  onTestFinished(() => session.close());
  const stream = session.stream(FIRST_VERSION, 'Connect');
  const commands = [];
  const welcome = await new Promise((resolve, reject) => {
    stream.on('error', reject).on('data', ({ welcome, command }) => {
      if (welcome) return resolve(welcome);
      commands.push(command);
      stream.write({ reply: { id: command.id } });
    });
    stream.write({ registration: { name, protocol } });
  });
  const kinds = () => commands.map(({ kind }) => kind);
  return { welcome, commands, kinds, work: () => kinds().filter((kind) => kind !== 'ping') };
}

test('N4: a master agrees on a protocol with each host, and asks none for more than it can do', async () => {
  const flags = [...PATIENT, '-Djboss.as.domain.ping.interval=50'];
  const domain = await startDomain({ master: ['a1'] }, { flags });
  await domain.deploy('v1');
  const old = await joinAs(domain, 'old', 1);
  expect(old.welcome.protocol).toBe(1);
  expect(old.welcome.model.map(({ address }) => address.join('='))).toContain('server-group=a');
  await expect.poll(old.kinds).toContain('ping');

  await domain.must('/system-property=colour:add', { value: 'red' });
  expect(old.work()).toEqual(['prepare', 'commit']);
  expect(old.commands.find(({ commit }) => commit).commit).toMatchObject({
    revision: String(Number(old.welcome.revision) + 1),
    changes: [{ address: ['system-property', 'colour'] }],
  });

  const pid = await domain.read('a1', 'pid');
  const steps = [
    request('/server-group=a/deployment=app.zip:undeploy'),
    request('/host=old/system-property=own:add', { value: '1' }),
  ];
  const refused = await domain.execute('/:composite', { steps });
  expect(JSON.stringify(refused['failure-description'])).toMatch(/Host old speaks protocol 1.*upgrade Reeve/);
  expect(old.work()).toEqual(['prepare', 'commit', 'preview']);
  expect(await domain.read('a1', 'pid')).toBe(pid);
  expect(await domain.served()).toEqual({ v1: 'a1' });

  await domain.must('/host=old/system-property=own:add', { value: '1' });
  expect(old.work().slice(3)).toEqual(['preview', 'prepare', 'stage', 'commit']);

  await domain.must('/profile=balancer:add');
  await domain.must('/profile=balancer/subsystem=runtime:add', { type: 'haproxy' });
  const sockets = await domain.must('/server-group=a:read-attribute', { name: 'socket-binding-group' });
  await domain.must('/server-group=front:add', { profile: 'balancer', 'socket-binding-group': sockets });
  const placed = await domain.execute('/host=old/server-config=front:add', { group: 'front' });
  expect(JSON.stringify(placed)).toContain(
    'Host old speaks protocol 1, and cannot run HAProxy for group front',
  );

  expect((await joinAs(domain, 'future', PROTOCOL_VERSION + 1)).welcome.protocol).toBe(PROTOCOL_VERSION);
  await expect(joinAs(domain, 'none', 0)).rejects.toThrow('Host none names no version of the protocol.');
});

test('N4: a host that meets an older master says which to upgrade, and starts no server', async () => {
  const Connect = (stream) =>
    stream.on('data', ({ registration }) => {
      if (registration) stream.write({ epoch: '1', welcome: { protocol: 1, revision: '1', model: [] } });
    });
  const master = await openController({ services: [{ definition: FIRST_VERSION, handlers: { Connect } }] });
  const slave = launch([
    '--host-config=host-slave.xml',
    `-Djboss.domain.base.dir=${join(master.folder, 'slave')}`,
    `-Djboss.management.http.port=${await freePorts()}`,
    '--master-address=127.0.0.1',
    `--master-port=${master.port}`,
  ]);
  await slave.says(
    `The master speaks protocol 1, and this host needs ${PROTOCOL_VERSION}. Upgrade the master`,
  );
  expect(slave.output()).not.toMatch(/Registered with|server-one/);
});
