import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseArguments } from '../../cli/add-user/arguments.ts';
import { changeOf } from '../../cli/add-user/change.ts';
import { edited } from '../../cli/add-user/edit.ts';
import { targetsOf } from '../../cli/add-user/targets.ts';
import { readProperties, withProperty, withSwitchedProperty } from '../../shared/files/properties.ts';
import { accountHash } from '../../shared/security/proof.ts';

const TARGET = { users: 'users', groups: 'groups' };

/** The two files after a run with these words. */
async function after(files, line) {
  const [users, groups] = files.map((text) => (text === undefined ? undefined : Buffer.from(text)));
  const edit = edited(TARGET, users, groups, await changeOf(parseArguments(line.split(' '))));
  return [edit.users, edit.groups].map((bytes) => bytes && Buffer.from(bytes).toString());
}

test('an account is switched off and on in its place, with no password', async () => {
  const on = ['# bob=prose\\u\r\nbob=1\r\nann=2\r\n', 'bob=a\r\n'];
  const off = await after(on, '-u bob -d -cw');
  expect(off).toEqual([on[0].replace('bob=1', '#bob=1'), on[1]]);
  expect(await after(off, '--disable bob')).toEqual(off);
  expect(await after(off, '-u bob -e')).toEqual(on);
  expect(await after(['#bob=1\n', '#bob=a\n'], '-e bob')).toEqual(['bob=1\n', 'bob=a\n']);
});

test('no older line of an account stays on, or comes back', async () => {
  const off = await after(['bob=1\nbob : 2\n#bob=3\n'], '-d bob');
  expect([off[0], (await after(off, '-e bob'))[0]]).toEqual(['\n#bob=2\n\n', '\nbob=2\n\n']);
});

test('a password enables an account, and brings back no groups that were commented out', async () => {
  const line = `admin=${accountHash('admin', 'ManagementRealm', 'new')}\n`;
  expect(await after(['#admin=1\n', '#admin=a\n'], 'admin new')).toEqual([line, '#admin=a\n']);
  expect(await after(['', undefined], 'admin new -d -g a,,b')).toEqual([`#${line}`, 'admin=a,b\n']);
  expect(await after([line, 'admin=a\n'], 'admin -e --group=')).toEqual([line, 'admin=\n']);
});

test('a new file takes the realm that is given', async () => {
  const [users] = await after([], 'bob new -r Shop');
  expect(users).toBe(`#$REALM_NAME=Shop$\nbob=${accountHash('bob', 'Shop', 'new')}\n`);
});

test.each([
  ['bob new -r Other', 'for the realm Shop, not Other'],
  ['--host bob', 'not in the group reeve-hosts'],
  ['--host web1 -p mine', '--host chooses the password'],
  ['bob -e -d', 'not both'],
  ['bob new -gp groups', '-gp needs -up'],
])('%s is refused', async (line, cause) => {
  await expect(after(['#$REALM_NAME=Shop$\nbob=1\n'], line)).rejects.toThrow(cause);
});

test('files of its own lie in the named folder, or where their paths say', () => {
  const targets = (line) => targetsOf(parseArguments(line.split(' '))).targets;
  expect(targets('-dc /d -up u -gp /g')).toEqual([{ users: '/d/u', groups: '/g' }]);
  expect(targets('-a -up /e/u')).toEqual([
    { users: '/e/u', groups: join('/e', 'application-roles.properties') },
  ]);
  expect(() => targets('-dc /d -sc /s -up u')).toThrow('No u is in /d or /s');
});

test('any key can be switched off and on again', () => {
  const keys = fc.string({ unit: fc.constantFrom(...'#!=: \\uéa$'), minLength: 1 });
  const holds = (key) => {
    const on = withProperty(Buffer.from('other=1\n'), key, 'x');
    const off = withSwitchedProperty(on, key, false, 'file');
    expect([...readProperties(off, 'file').keys()]).toEqual(['other']);
    expect(withSwitchedProperty(off, key, true, 'file')).toEqual(on);
  };
  fc.assert(fc.property(keys, holds), { seed: 1 });
});
