import { X509Certificate } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pino } from 'pino';
import { expect, test } from 'vitest';
import { pinOf } from '../../../shared/rpc/pins.ts';
import { tlsFolders } from '../../../shared/tls/authority.ts';
import { pinOfFolder } from '../../../shared/tls/folder-pin.ts';
import { Keyring } from '../../../shared/tls/keyring.ts';
import { openController } from '../../shared/management/controller.ts';
import { scratchFolder } from '../../support/folders.ts';
import { mountSmallDisk, needMounts } from '../small-disk.ts';
import { openOffice, shownBy } from './certificates.ts';

const DAY = 86_400_000;
const log = pino({ enabled: false });

function baseFolder(base = scratchFolder()) {
  const configuration = join(base, 'configuration');
  mkdirSync(configuration);
  return { configuration, folders: tlsFolders(configuration), key: join(configuration, 'tls/authority.pem') };
}

test('two that make the authority at once get one, and only its owner can read the key', async () => {
  const { configuration, key } = baseFolder();
  const pins = await Promise.all([pinOfFolder(configuration), pinOfFolder(configuration)]);
  const pin = pinOf(new X509Certificate(readFileSync(join(configuration, 'tls/ca.crt'))));
  expect(pins).toEqual([pin, pin]);
  expect(statSync(key).mode & 0o077).toBe(0);

  writeFileSync(key, 'damaged');
  await expect(pinOfFolder(configuration)).rejects.toThrow('authority.pem cannot be used');
  expect(readFileSync(key, 'utf8')).toBe('damaged');
});

test('the certificate is renewed long before it expires, and for new names, under one authority', async () => {
  const { configuration, folders } = baseFolder();
  let now = Date.now();
  const names = [];
  const keyring = new Keyring({ settings: { folders, names }, kind: 'http-interface', log, now: () => now });
  const served = async () => new X509Certificate((await keyring.current()).cert);
  const first = await served();
  expect((await served()).serialNumber).toBe(first.serialNumber);
  now += 31 * DAY;
  expect(Date.parse((await served()).validTo)).toBeGreaterThan(Date.parse(first.validTo) + 30 * DAY);
  names.push('dc.example.org', '2001:db8::1');
  const last = await served();
  expect([last.checkHost(names[0]), last.checkIP(names[1])]).toEqual(names);
  const { publicKey } = new X509Certificate(readFileSync(join(configuration, 'tls/ca.crt')));
  expect([first.verify(publicKey), last.verify(publicKey)]).toEqual([true, true]);
});

test("a folder's pin is that of the store that was last served", async (context) => {
  const office = openOffice(context);
  const { configuration, folders, key } = baseFolder();
  const boot = (identity) =>
    new Keyring({ settings: { folders, identity }, kind: 'http-interface', log }).open();
  await boot({ file: office.issue('a') });
  const pin = pinOf(new X509Certificate(office.text('a.crt')));
  expect([await pinOfFolder(configuration), existsSync(key)]).toEqual([pin, false]);
  await boot(undefined);
  expect(await pinOfFolder(configuration)).not.toBe(pin);
});

test('a port on loopback makes no authority unasked, and works on a full disk', async (context) => {
  needMounts(context);
  const base = scratchFolder();
  const disk = await mountSmallDisk(base);
  const { folders, configuration } = baseFolder(base);
  const { port, whoami, logged } = await openController({ tls: { folders } });
  expect([await whoami(), folders.filter(existsSync)]).toMatchObject([{ user: '$local' }, []]);
  disk.leave(0);
  await expect(shownBy(port)).rejects.toThrow();
  expect(logged).toContainEqual(expect.stringMatching(/cannot serve TLS.*the disk is full/));
  expect(await whoami()).toMatchObject({ user: '$local' });
  disk.free();
  expect(await pinOfFolder(configuration)).toMatch(/^sha256:/);
});
