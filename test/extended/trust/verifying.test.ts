import { copyFileSync, existsSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { KnownControllers } from '../../../shared/rpc/known-controllers.ts';
import { openSession, Unverified } from '../../../shared/rpc/session.ts';
import { storeReaders } from '../../../shared/rpc/store-readers.ts';
import { ADMIN, openController } from '../../shared/management/controller.ts';
import { scratchFolder } from '../../support/folders.ts';
import { certificates } from './certificates.ts';
import { falseMaster, relay } from './impostors.ts';

const SLAVE = { credentials: ADMIN, distrustsLoopback: true };

const serving = ({ file }, { trust, ...options } = {}) =>
  openController({ tls: { folders: [scratchFolder()], identity: { file }, trust }, ...options });

function learning() {
  const known = new KnownControllers(join(scratchFolder(), 'known-masters'));
  return { alwaysTls: true, strangers: 'learn', known };
}

test('a pin names the certificate or its authority, and a false master is told nothing', async (context) => {
  const make = await certificates(context);
  const authority = await make('Example');
  const own = await make('master', { issuer: authority });
  const { whoami } = await serving(own);
  const other = await make('Example');
  for (const pins of [[own.pin], [other.pin, authority.pin]]) {
    expect(await whoami({ ...SLAVE, trust: { pins } })).toMatchObject({ user: 'admin' });
  }

  const forged = await make('master', { issuer: other });
  const impostors = [
    forged,
    { ...forged, cert: forged.own + authority.cert },
    await make('neighbour', { issuer: authority, names: 'DNS:neighbour.example' }),
    await make('client', { issuer: authority, use: 'clientAuth' }),
  ];
  for (const impostor of impostors) {
    const master = await falseMaster(impostor);
    const attempt = openSession({ ...master, ...SLAVE, trust: { pins: [authority.pin] } });
    await expect(attempt).rejects.toThrow(/is refused: its pin is sha256:/);
    expect(master.heard).toEqual([]);
  }
});

test('a trust store vouches only for the name that was dialled', async (context) => {
  const make = await certificates(context);
  const [authority, other] = [await make('Example'), await make('Other')];
  const own = await make('master', { issuer: authority, names: 'DNS:localhost' });
  const { whoami } = await serving(own);
  const attempt = (address, { crt }) => whoami({ address, ...SLAVE, trust: storeReaders({ file: crt }) });
  expect(await attempt('localhost', authority)).toMatchObject({ user: 'admin' });
  expect(await attempt('localhost', own)).toMatchObject({ user: 'admin' });
  await expect(attempt('127.0.0.1', authority)).rejects.toThrow(
    'made out to "DNS:localhost", not to 127.0.0.1',
  );
  await expect(attempt('127.0.0.1', own)).rejects.toThrow('not to 127.0.0.1');
  await expect(attempt('localhost', other)).rejects.toThrow('the trust store does not vouch for it');
});

test('an expired certificate is refused with its dates, whatever vouches for it', async (context) => {
  const make = await certificates(context);
  const authority = await make('Example', { days: 90 });
  const own = await make('master', { issuer: authority });
  const master = await falseMaster(own);
  const [from, to] = [own.x509.validFrom, own.x509.validTo].map((date) => new Date(date));
  vi.useFakeTimers({ toFake: ['Date'], now: to.getTime() + 1000 });
  onTestFinished(() => void vi.useRealTimers());
  for (const trust of [{ pins: [own.pin] }, storeReaders({ file: authority.crt }), learning()]) {
    await expect(openSession({ ...master, ...SLAVE, trust })).rejects.toThrow(
      `has expired: its dates are ${from.toJSON()} to ${to.toJSON()}`,
    );
  }
  expect(master.heard).toEqual([]);
});

test('with only a secret, neither a false master nor a relay is believed or pinned', async (context) => {
  const make = await certificates(context);
  const [own, other, trust] = [await make('master'), await make('master'), learning()];
  const { port, whoami } = await serving(own);
  await expect(openSession({ ...(await falseMaster(other)), ...SLAVE, trust })).rejects.toThrow(
    'could not prove',
  );
  await expect(whoami({ port: await relay(other, port), ...SLAVE, trust })).rejects.toThrow(
    'refused the login',
  );
  expect(existsSync(trust.known.file)).toBe(false);
  // The certificate is all that gives the relay away.
  expect(await whoami({ port: await relay(own, port), ...SLAVE, trust })).toMatchObject({ user: 'admin' });
});

test('a pin that was learnt holds for its address until it is forgotten', async (context) => {
  const make = await certificates(context);
  const [own, other, trust] = [await make('master'), await make('master'), learning()];
  const first = await serving(own);
  await first.whoami({ ...SLAVE, trust });
  expect(readFileSync(trust.known.file, 'utf8')).toContain(`127.0.0.1:${first.port} ${own.pin}\n`);
  expect(statSync(trust.known.file).mode & 0o777).toBe(0o600);
  await first.close();

  const [successor, backup] = [await serving(other, { port: first.port }), await serving(other)];
  await expect(successor.whoami({ ...SLAVE, trust })).rejects.toThrow(/HAS CHANGED.*known-masters/);
  expect(await backup.whoami({ ...SLAVE, trust })).toMatchObject({ user: 'admin' });
  rmSync(trust.known.file);
  expect(await successor.whoami({ ...SLAVE, trust })).toMatchObject({ user: 'admin' });
});

test.for([
  [{ demand: 'password' }, { credentials: ADMIN }, ADMIN.password],
  [{ demand: 'token' }, { token: 'reeve_planted' }, 'reeve_planted'],
])('a login of %o goes on only with a verified controller', async ([challenge, proofs, secret], context) => {
  const own = await (await certificates(context))('master');
  const master = await falseMaster(own, challenge);
  const attempt = (trust) => openSession({ ...master, ...proofs, distrustsLoopback: true, trust });
  const sent = () => master.heard.flatMap(({ proof }) => (proof ? [proof.secret] : []));
  const learnt = learning();
  await learnt.known.remember(`127.0.0.1:${master.port}`, [own.pin]);
  for (const trust of [learning(), learnt]) await expect(attempt(trust)).rejects.toThrow(Unverified);
  expect(sent()).toEqual([]);
  await expect(attempt({ pins: [own.pin] })).rejects.toThrow('could not prove');
  expect(sent()).toEqual([secret]);
});

test('TLS that was asked for is never given up', async (context) => {
  const { pin } = await (await certificates(context))('master');
  const { whoami, executed } = await openController();
  for (const asked of [{ pins: [pin] }, { alwaysTls: true }]) {
    await expect(whoami({ trust: { ...asked, allowPlainText: true } })).rejects.toThrow('does not speak TLS');
  }
  expect(executed).toEqual([]);
});

test('a client certificate logs in, and is read anew for each connection', async (context) => {
  const make = await certificates(context);
  const [own, authority] = [await make('master'), await make('Clients')];
  const { whoami } = await serving(own, {
    trust: { file: authority.crt },
    realm: { local: false, certificates: {} },
  });
  const file = join(scratchFolder(), 'client.pem');
  const trust = { pins: [own.pin], ...storeReaders(undefined, { file }) };
  for (const name of ['host2', 'host3']) {
    copyFileSync((await make(name, { issuer: authority, use: 'clientAuth' })).file, file);
    expect(await whoami({ trust })).toMatchObject({
      user: expect.stringContaining(name),
      mechanism: 'certificate',
    });
  }
  const unpinned = whoami({ distrustsLoopback: true, trust: { ...trust, pins: [] } });
  await expect(unpinned).rejects.toThrow('A login by certificate does not verify it');
  copyFileSync((await make('host2')).file, file);
  await expect(whoami({ trust })).rejects.toThrow('does not vouch for it');
});
