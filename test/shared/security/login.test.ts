import { createHmac, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { appendFileSync, mkdirSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { connect, createServer } from 'node:net';
import { join } from 'node:path';
import { Client, credentials, Metadata, Server, ServerCredentials, status } from '@grpc/grpc-js';
import { expect, onTestFinished, test } from 'vitest';
import { managementDefinition } from '../../../shared/management/messages.ts';
import { loadService } from '../../../shared/rpc/protos.ts';
import { NotAuthenticated, openSession } from '../../../shared/rpc/session.ts';
import { logIn } from '../../../shared/security/log-in.ts';
import { freePorts } from '../../support/ports.ts';
import { accountLine, ADMIN, closing, openController } from '../management/controller.ts';

const AUTHENTICATION = loadService('authentication.proto', 'Authentication');

async function refusal(attempt) {
  const error = await attempt.catch((thrown) => thrown);
  expect(error).toBeInstanceOf(NotAuthenticated);
  return error.message;
}

/** A connection that has not logged in. */
function bareClient(port) {
  const options = { 'grpc.use_local_subchannel_pool': 1, 'grpc.enable_http_proxy': 0 };
  const client = new Client(`127.0.0.1:${port}`, credentials.createInsecure(), options);
  onTestFinished(() => client.close());
  function start({ path, requestSerialize, responseDeserialize }, session) {
    const metadata = new Metadata();
    if (session) metadata.set('reeve-session', session);
    return client.makeBidiStreamRequest(path, requestSerialize, responseDeserialize, metadata);
  }
  async function statusOf(method, message, session) {
    const call = start(method, session).on('error', () => {});
    call.resume().end(message);
    return (await new Promise((resolve) => call.on('status', resolve))).code;
  }
  return {
    start,
    statusOf,
    logIn: async (account) =>
      (await logIn(start(AUTHENTICATION.Login), { credentials: account }, () => ({}))).session,
  };
}

/** Another port that passes every byte on to the controller, and keeps a copy. */
async function relayTo(target) {
  const [port, seen] = [await freePorts(), []];
  const server = createServer((near) => {
    const far = connect(target, '127.0.0.1');
    near.pipe(far).pipe(near);
    for (const end of [near, far]) void closing(end.on('data', (data) => seen.push(data)));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return { port, seen: () => Buffer.concat(seen) };
}

/** Knows no key, and welcomes a client with the client's own proof. */
async function falseMaster(challenge) {
  const [port, proofs, server] = [await freePorts(), [], new Server()];
  server.addService(AUTHENTICATION, {
    Login: (call) =>
      call.on('data', ({ proof }) => {
        if (proof) proofs.push(proof);
        if (proof) call.write({ welcome: { signature: proof.signature, session: 's' } });
        else call.write({ challenge: { version: 1, nonce: randomBytes(32), ...challenge } });
      }),
  });
  await new Promise((bound) =>
    server.bindAsync(`127.0.0.1:${port}`, ServerCredentials.createInsecure(), bound),
  );
  onTestFinished(() => server.forceShutdown());
  return { address: '127.0.0.1', port, proofs };
}

test('a local user needs no account, by any address of the machine', async () => {
  const controller = await openController({ address: '127.0.0.2' });
  expect(await controller.whoami({ address: '127.0.0.2' })).toMatchObject({ user: '$local' });
  expect(await (await openController()).whoami({ address: 'localhost' })).toEqual({
    user: '$local',
    realm: 'ManagementRealm',
    origin: '127.0.0.1',
    mechanism: 'local',
  });
});

test('the challenge file is private, and comes back when it is cleaned away', async () => {
  const { authFolder, whoami } = await openController();
  rmSync(authFolder, { recursive: true });
  await Promise.all([whoami(), whoami(), whoami()]);
  const paths = [authFolder, ...readdirSync(authFolder).map((name) => join(authFolder, name))];
  expect(paths.map((path) => statSync(path).mode & 0o777)).toEqual([0o700, 0o600]);
});

test('a realm without local users asks for an account', async () => {
  const controller = await openController({ realm: { local: false } });
  expect(await refusal(controller.client())).toContain('add-user.sh');
  expect(await controller.whoami({ credentials: ADMIN })).toMatchObject({ user: 'admin' });
});

test('a wrong password fails even locally, and an unknown user looks the same', async () => {
  const controller = await openController();
  const attempt = (user) => refusal(controller.client({ credentials: { user, password: 'wrong' } }));
  expect((await attempt('nobody')).replace('nobody', 'admin')).toBe(await attempt('admin'));
  expect(await attempt('')).toContain('user name');
  expect(controller.logged[0]).toContain('Refused a login from 127.0.0.1');
});

test('changes to the users file count at once', async () => {
  const { usersFile, client, whoami, logged } = await openController();
  const [bob, changed] = ['one', 'two'].map((password) => ({ user: 'bob', password }));
  await refusal(client({ credentials: bob }));
  appendFileSync(usersFile, accountLine(bob));
  expect(await whoami({ credentials: bob })).toMatchObject({ user: 'bob' });

  writeFileSync(usersFile, `\ufeff#$REALM_NAME=Other$\r\n${accountLine(changed, 'Other')}`, 'utf16le');
  await refusal(client({ credentials: bob }));
  expect(await whoami({ credentials: changed })).toMatchObject({ user: 'bob', realm: 'Other' });

  rmSync(usersFile);
  mkdirSync(usersFile);
  await refusal(client({ credentials: changed }));
  expect(logged).toContainEqual(expect.stringContaining(`until ${usersFile} is mended`));
  expect(await whoami()).toMatchObject({ user: '$local' });
});

test('a plain-text users file works, but for an empty password', async () => {
  const controller = await openController({ realm: { plainText: true } });
  writeFileSync(controller.usersFile, `admin=${ADMIN.password}\nblank=\n`);
  expect(await controller.whoami({ credentials: ADMIN })).toMatchObject({ user: 'admin' });
  await refusal(controller.client({ credentials: { user: 'blank', password: '' } }));
});

test('an account works through a relay, which sees neither password nor hash', async () => {
  const controller = await openController();
  const relay = await relayTo(controller.port);
  expect(await controller.whoami({ port: relay.port, credentials: ADMIN })).toMatchObject({ user: 'admin' });
  const hash = accountLine(ADMIN).trim().split('=')[1];
  expect(relay.seen().includes('admin')).toBe(true);
  for (const secret of [ADMIN.password, hash, Buffer.from(hash, 'hex')]) {
    expect(relay.seen().includes(secret)).toBe(false);
  }
});

test('a local proof that was made for another port is refused', async () => {
  const controller = await openController();
  const relay = await relayTo(controller.port);
  expect(await refusal(controller.client({ port: relay.port }))).toContain('no proxy or tunnel');
});

test('a master that does not know the hash is not believed', async () => {
  const master = await falseMaster({ realm: 'ManagementRealm' });
  expect(await refusal(openSession({ ...master, credentials: ADMIN }))).toContain('could not prove');
});

test('a master that names some other file gets no proof', async () => {
  const master = await falseMaster({ file: (await openController()).usersFile });
  expect(await refusal(openSession(master))).toMatch(/not a challenge file.*add-user\.sh/);
  expect(master.proofs).toEqual([]);
});

test('every method needs a session of its own connection', async () => {
  const { port, executed, stored } = await openController();
  const [owner, other, stranger] = [bareClient(port), bareClient(port), bareClient(port)];
  const session = await owner.logIn(ADMIN);
  await other.logIn(ADMIN);
  for (const method of Object.values(managementDefinition())) {
    expect(await stranger.statusOf(method, {})).toBe(status.UNAUTHENTICATED);
    expect(await stranger.statusOf(method, {}, session)).toBe(status.UNAUTHENTICATED);
    expect(await other.statusOf(method, {}, session)).toBe(status.UNAUTHENTICATED);
    expect(await owner.statusOf(method, {})).toBe(status.UNAUTHENTICATED);
  }
  expect([executed, stored()]).toEqual([[], []]);
  expect(await owner.statusOf(managementDefinition().Execute, {}, session)).toBe(status.OK);
});

test('a connection has one attempt, and only small messages before it', async () => {
  const { port, whoami } = await openController();
  await whoami();
  const client = bareClient(port);
  const big = { request: { string: 'x'.repeat(5000) } };
  expect(await client.statusOf(managementDefinition().Execute, big)).toBe(status.RESOURCE_EXHAUSTED);
  expect(await client.statusOf(AUTHENTICATION.Login, { proof: {} })).toBe(status.UNAUTHENTICATED);
  await expect(client.logIn(ADMIN)).rejects.toThrow(/one login/);
});

test('a newer client is offered the version that the controller speaks', async () => {
  const call = bareClient((await openController()).port).start(AUTHENTICATION.Login);
  call.on('error', () => {}).write({ hello: { version: 7, nonce: randomBytes(32), user: 'admin' } });
  expect((await once(call, 'data'))[0].challenge.version).toBe(2);
});

test('a client of version 1 still logs in', async () => {
  const call = bareClient((await openController()).port).start(AUTHENTICATION.Login);
  const nonce = randomBytes(32);
  call.on('error', () => {}).write({ hello: { version: 1, nonce, user: 'admin' } });
  const [{ challenge }] = await once(call, 'data');
  function signature(role) {
    const hmac = createHmac('sha256', accountLine(ADMIN).trim().split('=')[1]);
    const parts = [
      `reeve login ${role}`,
      '1',
      nonce,
      'admin',
      '1',
      challenge.nonce,
      'ManagementRealm',
      '',
      '',
    ];
    for (const part of parts) hmac.update(`${part.length}:`).update(part);
    return hmac.digest();
  }
  call.write({ proof: { signature: signature('client') } });
  expect(challenge.version).toBe(1);
  expect((await once(call, 'data'))[0].welcome.signature).toEqual(signature('controller'));
});

test('a local user may go by a name that the realm allows', async () => {
  const localUsers = { defaultUser: '$local', allowed: ['alice'], loadsGroups: false };
  const { whoami } = await openController({ realm: { localUsers } });
  expect(await whoami({ localUser: 'alice' })).toMatchObject({ user: 'alice', mechanism: 'local' });
  expect(await refusal(whoami({ localUser: 'admin' }))).toContain('allowed-users');
});

test('a slave gives its password to nobody who merely holds a port on loopback', async () => {
  const master = await falseMaster({ version: 2, demand: 'password' });
  const attempt = openSession({ ...master, credentials: ADMIN, distrustsLoopback: true });
  await expect(attempt).rejects.toThrow('It asks for the password itself, which was not sent');
  expect(master.proofs).toEqual([]);
});

test('a session never dials whoever holds the port next', async () => {
  const controller = await openController();
  const session = await openSession({ address: '127.0.0.1', port: controller.port });
  onTestFinished(() => session.close());
  await controller.close();
  await expect.poll(() => session.connected).toBe(false);
  await openController({ port: controller.port });
  const call = session.read(managementDefinition(), 'Execute', {});
  await expect(call.toArray()).rejects.toMatchObject({ code: status.UNAVAILABLE });
});
