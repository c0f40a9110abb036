import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, test } from 'vitest';
import { usualFolders } from '../../cli/add-user/usual-folders.ts';
import { HOME } from '../../shared/installation.ts';
import { parseJoin } from '../../shared/rpc/join.ts';
import { pinOfFolder } from '../../shared/tls/folder-pin.ts';
import { accountLine, openController } from '../shared/management/controller.ts';
import { scratchFolder } from '../support/folders.ts';

const addUser = (words, input = '') => execa(join(HOME, 'bin/add-user.sh'), words, { input, reject: false });
const usersIn = (folder) => join(folder, 'mgmt-users.properties');

test('before the first start it makes a private file, and prints the secret', async () => {
  const base = join(scratchFolder(), 'domain');
  const { stdout, exitCode } = await addUser([`-Djboss.domain.base.dir=${base}`, 'slave', 'pä55']);
  const file = usersIn(join(base, 'configuration'));
  expect(exitCode).toBe(0);
  expect(stdout).toContain("Added user 'slave'");
  expect(stdout).toContain('<secret value="cMOkNTU="/>');
  expect(readFileSync(file, 'utf8')).toContain(accountLine({ user: 'slave', password: 'pä55' }));
  expect(statSync(file).mode & 0o777).toBe(0o600);
});

test("a new password changes one line, under the file's realm", async () => {
  const folder = scratchFolder();
  const text = (hash) => `# café\r\n#$REALM_NAME=Shop$ note\r\nbob=${hash}\r\n#old=1\r\n`;
  writeFileSync(usersIn(folder), text('0'), 'latin1');
  const { stdout } = await addUser(['-dc', folder, '--user=bob', '-p', '-new']);
  expect(stdout).toContain("Updated the password of user 'bob'");
  const hash = accountLine({ user: 'bob', password: '-new' }, 'Shop').trim().slice(4);
  expect(readFileSync(usersIn(folder), 'latin1')).toBe(text(hash));
});

test('accounts that are added at once all log in at a running controller', async () => {
  const controller = await openController();
  const users = ['a=b c', '#x', '__proto__', 'jörg\\'];
  await Promise.all(users.map((user) => addUser(['-dc', controller.folder, '-u', user, 'secret'])));
  for (const user of users) {
    expect(await controller.whoami({ credentials: { user, password: 'secret' } })).toMatchObject({ user });
  }
});

test('an application user has files of its own, and keeps its roles through a new password', async () => {
  const folder = scratchFolder();
  const read = (name) => readFileSync(join(folder, `application-${name}.properties`), 'utf8');
  await addUser(['-a', '-dc', folder, '-u', 'ann', '-p', 'old', '-g', 'guest,buyer']);
  expect(await addUser(['-dc', folder, 'ann', 'new', '-a', '--silent'])).toMatchObject({
    exitCode: 0,
    stdout: '',
  });
  const line = accountLine({ user: 'ann', password: 'new' }, 'ApplicationRealm');
  expect(read('users')).toBe(`#$REALM_NAME=ApplicationRealm$\n${line}`);
  expect(read('roles')).toBe('ann=guest,buyer\n');
  expect(existsSync(usersIn(folder))).toBe(false);
});

test('--host makes an account in the group of hosts, and prints the line that joins it', async () => {
  const folder = scratchFolder();
  const { stdout } = await addUser(['-dc', folder, '--host', 'web1', '--master=[::1]:9443', '-s']);
  const join = parseJoin(/^REEVE_JOIN='(.*)' bin\/domain.sh --host-config=host-slave.xml$/.exec(stdout)[1]);
  expect(join).toMatchObject({ user: 'web1', address: '::1', port: 9443, pins: [await pinOfFolder(folder)] });
  expect(readFileSync(usersIn(folder), 'utf8')).toContain(accountLine(join));
  const groups = `${folder}/mgmt-groups.properties`;
  expect([readFileSync(groups, 'utf8'), statSync(groups).mode & 0o777]).toEqual([
    'web1=reeve-hosts\n',
    0o600,
  ]);
});

test('it asks for what is left out', async () => {
  const folder = scratchFolder();
  await addUser([`-Djboss.domain.config.dir=${folder}`], 'bob\r\nsecret\r\nsecret\r\n');
  expect(readFileSync(usersIn(folder), 'utf8')).toContain(accountLine({ user: 'bob', password: 'secret' }));
});

test.each([
  [['bob'], 'one\ntwo\n', 'passwords differ'],
  [[], '', 'Nothing was changed'],
  [['bob', ''], '', 'password is empty'],
  [['a\nb', 'x'], '', 'cannot be a user name'],
  [['$local', 'x'], '', 'Choose another'],
  [['bob', 'two', 'words'], '', 'Quote a password'],
  [['-d', 'bob'], '', "no user 'bob'"],
  [['-x'], '', 'no option -x'],
  [['-u'], '', '-u needs a value'],
])('%j is refused', async (words, input, cause) => {
  const folder = scratchFolder();
  const { stderr, exitCode } = await addUser(['-dc', folder, ...words], input);
  expect(stderr).toContain(cause);
  expect([exitCode, existsSync(usersIn(folder))]).toEqual([1, false]);
});

test('with no folder named, the domain and the server in JBOSS_HOME get the account, where they exist', () => {
  const JBOSS_HOME = scratchFolder();
  const [own, domain, server] = [
    [HOME, 'domain'],
    [JBOSS_HOME, 'domain'],
    [JBOSS_HOME, 'standalone'],
  ].map((base) => join(...base, 'configuration'));
  expect(usualFolders({ JBOSS_HOME }).folders).toEqual([own]);
  for (const folder of [domain, server]) mkdirSync(folder, { recursive: true });
  expect(usualFolders({ JBOSS_HOME }).folders).toEqual([own, domain, server]);
  expect(usualFolders({}).folders).toEqual([own, join(HOME, 'standalone/configuration')]);
});
