import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { expect, onTestFinished, test } from 'vitest';
import { PlugIn } from '../../../shared/security/plug-in.ts';
import { accountHash } from '../../../shared/security/proof.ts';
import { RealmDoorkeeper } from '../../../shared/security/realm-doorkeeper.ts';
import { userOf } from '../../../shared/security/subject.ts';
import { scratchFolder } from '../../support/folders.ts';

const PEER = { origin: '192.0.2.1', isPrivate: true };

function open(realm, options) {
  const [noted, logged] = [[], []];
  const log = pino({}, { write: (line) => logged.push(line) });
  const audit = { note: (incident) => noted.push(incident) };
  const keeper = new RealmDoorkeeper({ realm: { name: 'R', local: true, ...realm }, log, audit, ...options });
  onTestFinished(() => keeper.close());
  const admit = (claim, peer) => keeper.admit(claim, { ...PEER, ...peer });
  const logIn = (user, password, peer) => admit({ type: 'password', user, password }, peer);
  return { admit, logIn, noted, logged };
}

function fileWith(name, text) {
  const file = join(scratchFolder(), name);
  writeFileSync(file, text);
  return file;
}

const inlineUsers = new Map([
  ['alice', 'right-one'],
  ['$local', 'right-one'],
]);

test('a change to the users or their groups counts from the next login', async () => {
  const line = `alice=${accountHash('alice', 'R', 'pw')}\n`;
  const [file, groupsFile] = [fileWith('users', line), fileWith('groups', '\ufeffalice = a, b,,a\r\n')];
  const { logIn } = open({ users: { file, plainText: false }, groupsFile, mapsGroupsToRoles: true });
  expect(await logIn('alice', 'pw')).toMatchObject({ groups: ['a', 'b'], realmRoles: ['a', 'b'] });
  rmSync(groupsFile);
  expect(await logIn('alice', 'pw')).toEqual({
    user: 'alice',
    realm: 'R',
    origin: PEER.origin,
    mechanism: 'password',
  });
  mkdirSync(groupsFile);
  await expect(logIn('alice', 'pw')).rejects.toThrow('cannot check logins');
  writeFileSync(file, `#${line}`);
  await expect(logIn('alice', 'pw')).rejects.toThrow('There is no user');
});

test('each refusal is audited, with no password', async () => {
  const { logIn, noted, logged } = open({ inlineUsers });
  await logIn('alice', 'right-one');
  await expect(logIn('alice', 'wrong-one')).rejects.toThrow('There is no user');
  await expect(logIn('$local', 'right-one')).rejects.toThrow('There is no user');
  await expect(logIn('alice', 'right-one', { isPrivate: false })).rejects.toThrow('Use https://');
  expect(noted.map(({ caller, what, outcome }) => [caller.user, caller.origin, what, outcome])).toEqual(
    ['alice', '$local', 'alice'].map((user) => [user, PEER.origin, 'login', 'refused']),
  );
  expect(JSON.stringify([noted, logged])).not.toMatch(/(right|wrong)-one/);
});

test('a token in the clear is not looked at', async () => {
  const seen = [];
  const { admit } = open({}, { tokens: { admit: (token) => (seen.push(token), { user: 'ci' }) } });
  await expect(admit({ type: 'token', token: 'a' }, { isPrivate: false })).rejects.toThrow('Use https://');
  expect(await admit({ type: 'token', token: 'b' })).toMatchObject({ user: 'ci', mechanism: 'token' });
  expect(seen).toEqual(['b']);
});

test('a local user goes by the names that are allowed, and is never slowed', async () => {
  const groupsFile = fileWith('groups', 'ops=admins');
  const throttle = { attempt: () => Promise.reject(new Error('slowed')) };
  const local = (allowed, loadsGroups, user) =>
    open({ groupsFile, localUsers: { defaultUser: 'ops', allowed, loadsGroups } }, { throttle }).admit({
      type: 'local',
      user,
    });
  expect(await local([], true)).toMatchObject({ user: 'ops', groups: ['admins'], mechanism: 'local' });
  expect(await local([], false, 'ops')).not.toHaveProperty('groups');
  expect((await local(['bob'], true, 'bob')).user).toBe('bob');
  expect((await local(['*'], true, 'eve')).user).toBe('eve');
  await expect(local(['bob'], true, 'eve')).rejects.toThrow('allowed-users');
  await expect(open({ local: false }).admit({ type: 'local' })).rejects.toThrow('needs an account');
});

test('a certificate is a login only where the realm says so, and only while it is valid', async () => {
  const shown = (validTo) => ({ certificate: { subject: 'O=Acme\nCN=alice', validTo } });
  const claim = { type: 'certificate' };
  const { admit } = open({ certificates: {}, groupsFile: fileWith('groups', 'CN\\=alice,O\\=Acme=ops') });
  expect(await admit(claim, shown('Jan 1 00:00:00 2999 GMT'))).toMatchObject({
    user: 'CN=alice,O=Acme',
    groups: ['ops'],
  });
  await expect(admit(claim, shown('Jan 1 00:00:00 2001 GMT'))).rejects.toThrow('expired');
  await expect(admit(claim)).rejects.toThrow('No certificate');
  await expect(open({}).admit(claim, shown('Jan 1 00:00:00 2999 GMT'))).rejects.toThrow(
    'takes no certificate',
  );
});

test.each([
  [{ attribute: 'cn' }, 'Doe, J'],
  [{ attribute: 'DC' }, 'example.com'],
  [{ attribute: 'DC', reverse: true, most: 1 }, 'com'],
  [{ attribute: 'UID' }, ''],
])('the decoder %j gives %j', (decoder, user) => {
  const certificate = { subject: 'DC=com\nDC=example\nCN=Doe\\, J' };
  expect(userOf(certificate, { start: 0, most: 9, reverse: false, joiner: '.', ...decoder })).toBe(user);
});

const plugIn = (body) => ({
  modules: [fileWith('realm.mjs', `export const staff = { ${body} };`)],
  name: 'staff',
  properties: { word: 'open' },
});

test('a plug-in admits only by answering true, and its failures harm no later login', async () => {
  const settings = plugIn(`
    async verify({ user, password, properties }) {
      if (user === 'throws') throw new Error('bad ' + password);
      if (user === 'exits') process.exit(0);
      return user === 'truthy' ? 'false' : password === properties.word || password === '';
    },
    groups: ({ user }) => [user + 's']`);
  const { logIn, logged } = open({ plugIn: settings, groupsPlugIn: settings });
  for (const user of ['throws', 'truthy', 'exits']) {
    await expect(logIn(user, 'planted', { origin: user })).rejects.toThrow('cannot check logins');
  }
  for (const password of ['shut', ''])
    await expect(logIn('cat', password)).rejects.toThrow('There is no user');
  expect(await logIn('cat', 'open')).toMatchObject({ user: 'cat', groups: ['cats'] });
  expect(logged[0]).toContain('bad ***');
});

test('a plug-in that spins, or cannot be loaded, admits nobody', async () => {
  await expect(new PlugIn(plugIn('verify() { for (;;); }'), 100).verify('a', 'b')).rejects.toThrow(
    'no answer',
  );
  await expect(new PlugIn({ ...plugIn(''), name: 'other' }).verify('a', 'b')).rejects.toThrow(
    'exports that name',
  );
});
