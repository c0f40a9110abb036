import { readFileSync, writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { Refusal } from '../../../shared/errors.ts';
import { loadIdentity, loadTrust } from '../../../shared/tls/stores.ts';
import { needPrograms, openOffice } from './certificates.ts';

const subjects = (certificates) => certificates.map(({ subject }) => subject);
const chainOf = async (source) => subjects((await loadIdentity(source)).chain);

test('PEM is read in any order, encoding and indentation', async (context) => {
  const { issue, text, file } = openOffice(context);
  issue('a');
  const clean = text('a.pem');
  for (const saved of [
    clean,
    ['ca.crt', 'a.key', 'a.crt'].map(text).join(''),
    `\uFEFF${clean.replaceAll('\n', '\r\n')}`,
    Buffer.from(`\uFEFF${clean}`, 'utf16le'),
    Buffer.from(`Société\n${clean.replace(/^/gm, '  ')}`, 'latin1'),
    clean.replaceAll('-----\n-----', '----------').trim(),
    clean.replaceAll('\n', '\r'),
  ]) {
    writeFileSync(file('saved'), saved);
    expect(await chainOf({ file: file('saved') })).toEqual(['CN=a', 'CN=ca']);
  }
});

test('a fault in PEM names the file and the cause', async (context) => {
  const { issue, run, file } = openOffice(context);
  issue('a');
  issue('b');
  run('openssl ec -in a.key -aes256 -passout pass:right -out locked; head -c -40 a.pem > short; : > empty');
  const locked = { file: file('a.crt'), keyFile: file('locked') };
  expect(await chainOf({ ...locked, password: 'right' })).toEqual(['CN=a']);
  for (const [source, message] of [
    [locked, 'locked cannot be used: the password of its key is wrong or missing'],
    [{ file: file('a.crt'), keyFile: file('b.key') }, 'no certificate that belongs to the private key'],
    [{ file: file('a.crt') }, 'a.crt cannot be used: it has no private key'],
    [{ file: file('short') }, 'cut short'],
    [{ file: file('empty') }, 'it is empty'],
    [{ file: file('none') }, 'no such file'],
    [{ file: file('.') }, 'not a file'],
  ]) {
    await expect(loadIdentity(source)).rejects.toThrow(message);
  }
  await expect(loadTrust({ file: file('a.key') })).rejects.toThrow('it has no certificate');
});

test("OpenSSL's PKCS#12 is read, with old ciphers too", async (context) => {
  const { issue, run, file } = openOffice(context);
  issue('ec');
  issue('rsa', { key: 'rsa:2048' });
  const store = file('store');
  for (const [name, flags, password] of [
    ['ec', '', ''],
    ['rsa', '', 'pä55€'],
    ['rsa', '-legacy', 'pä55€'],
  ]) {
    run(`openssl pkcs12 -export ${flags} -in ${name}.pem -passout 'pass:${password}' -out store`);
    expect(await chainOf({ file: store, password })).toEqual([`CN=${name}`, 'CN=ca']);
  }
  await expect(loadIdentity({ file: store, password: 'no' })).rejects.toThrow('its password is wrong');
  run('openssl pkcs12 -export -legacy -certpbe PBE-SHA1-RC4-128 -in ec.pem -passout pass:a -out store');
  await expect(loadIdentity({ file: store, password: 'a' })).rejects.toThrow('Convert it: openssl pkcs12');
});

test.for(['JKS', 'PKCS12'])("keytool's %s is read by alias", async (type, context) => {
  needPrograms(context, 'keytool');
  const { run, file } = openOffice(context);
  const keytool = `keytool -noprompt -storetype ${type} -storepass secret`;
  run(`${keytool} -keystore keys -genkeypair -alias One -keyalg EC -dname CN=one -keypass secret &&
    ${keytool} -keystore keys -genkeypair -alias two -keyalg RSA -keysize 2048 -dname CN=two -keypass second &&
    ${keytool} -keystore trusted -importcert -alias ca -file ca.crt`);
  const store = { file: file('keys'), password: 'secret' };

  expect(await chainOf({ ...store, alias: 'ONE' })).toEqual(['CN=one']);
  expect(await chainOf({ ...store, alias: 'two', keyPassword: 'second' })).toEqual(['CN=two']);
  expect(subjects(await loadTrust({ ...store, file: file('trusted') }))).toEqual(['CN=ca']);
  await expect(loadIdentity(store)).rejects.toThrow('it has several keys');
  await expect(loadIdentity({ ...store, alias: 'x' })).rejects.toThrow(/no key with the alias x.* two/);
  await expect(loadIdentity({ ...store, password: 'no' })).rejects.toThrow('its password is wrong');
  if (type !== 'JKS') return;
  await expect(loadIdentity({ ...store, alias: 'two' })).rejects.toThrow('password of its key is wrong');
  const whole = readFileSync(file('trusted'));
  for (let length = 0; length < whole.length; length += 7) {
    writeFileSync(file('short'), whole.subarray(0, length));
    await expect(loadTrust({ file: file('short') })).rejects.toThrow(Refusal);
  }
});
