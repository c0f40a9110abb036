import { readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { joinText } from '../../../shared/rpc/join.ts';
import { MASTER, twoMachines } from './two-machines.ts';

const [HOST, ADMIN] = ['host2', 'admin'].map((user) => ({ user, password: `secret-of-${user}` }));
const AS_ADMIN = [`--user=${ADMIN.user}`, `--password=${ADMIN.password}`];
const OTHER_PIN = `sha256:${'0'.repeat(64)}`;
const LONG = { timeout: 400_000 };

const joining = (pin, changes) => ({
  REEVE_JOIN: joinText({ ...HOST, address: MASTER, port: 9990, pins: [pin], ...changes }),
});

test(
  'a password in the model is in no capture of the wire, unless a link is plain',
  LONG,
  async (context) => {
    const { pin, slave, cli, capture, tunnel, folder } = await twoMachines(
      context,
      [HOST, ADMIN],
      ['--allow-plain-text'],
    );
    const captured = await capture();
    const host = slave('host2', ['--backup'], joining(pin));
    await host.says('Slave host2 is up');
    await host.says('Registered with the master');
    const planted = 'planted-Zq7xK2';
    const written = await cli(...AS_ADMIN, `/system-property=db.password:add(value=${planted})`);
    expect(written.all).toContain('"outcome" => "success"');
    await expect
      .poll(() => readFileSync(join(folder, 'host2/configuration/domain.cached-remote.xml'), 'utf8'))
      .toContain(planted);
    const wire = await captured();
    expect(wire.length).toBeGreaterThan(10_000);
    expect([planted, HOST.password, ADMIN.password, 'host2'].filter((text) => wire.includes(text))).toEqual(
      [],
    );

    await host.stop();
    await tunnel(7000);
    const flags = ['--master-address=127.0.0.1', '--master-port=7000', '-Djboss.host.name=host2'];
    await slave('plain', flags, { REEVE_SECRET: btoa(HOST.password) }).says('Registered with the master');
    expect((await captured()).includes(planted)).toBe(true);
  },
);

test('a slave joins only with its secret, and only a master that it has verified', LONG, async (context) => {
  const { pin, slave, master, folder } = await twoMachines(context, [HOST]);
  const refusals = [
    [joining(pin, { user: 'stranger' }), 'There is no user "stranger" with that password'],
    [joining(pin, { password: 'wrong' }), 'There is no user "host2" with that password'],
    [joining(OTHER_PIN), `its pin is ${pin}, not ${OTHER_PIN}`],
  ];
  for (const [env, reason] of refusals) {
    const refused = slave('refused', [], env);
    await refused.says(reason);
    await refused.stop();
    expect(refused.output()).not.toContain('Registered with');
  }
  expect(master.output()).toContain('Refused a login from 192.0.2.2 as "stranger"');

  const flags = [`--master-address=${MASTER}`, '-Djboss.host.name=host2'];
  await slave('host2', flags, { REEVE_SECRET: btoa(HOST.password) }).says('Registered with the master');
  expect(readFileSync(join(folder, 'host2/data/known-masters'), 'utf8')).toContain(pin);
});

test('the CLI asks a terminal once about a certificate, and a script never', LONG, async (context) => {
  const { pin, cli, terminal, folder } = await twoMachines(context, [ADMIN]);
  const whoami = async (...flags) => (await cli(...flags, ':whoami')).all;
  expect(await whoami(...AS_ADMIN)).toContain('"username" => "admin"');
  expect(await whoami(...AS_ADMIN, `--pin=${OTHER_PIN}`)).toContain('is refused');
  const token = `--token=reeve_${'0'.repeat(12)}_${'x'.repeat(43)}`;
  expect(await whoami(token)).toContain(
    `Its pin is ${pin}. It asks for the token itself, which was not sent`,
  );
  expect(await whoami(token, `--pin=${pin}`)).toContain('refused the login');

  for (const [answer, outcome] of [
    ['', 'was not accepted'],
    ['p', 'success'],
  ]) {
    const person = terminal(...AS_ADMIN, ':whoami');
    await person.says('Trust it?');
    expect(person.output()).toContain(pin);
    person.child.stdin.write(`${answer}\r`);
    await person.says(outcome);
  }
  await terminal(...AS_ADMIN, ':whoami').says('success');

  const known = join(folder, 'reeve/known-controllers');
  expect(statSync(known).mode & 0o777).toBe(0o600);
  writeFileSync(known, `${MASTER}:9990 ${OTHER_PIN}\n`);
  expect(await whoami(...AS_ADMIN)).toContain('HAS CHANGED');
});
