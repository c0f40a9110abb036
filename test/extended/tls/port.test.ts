import { once } from 'node:events';
import { copyFileSync, writeFileSync } from 'node:fs';
import { connect as connectHttp2 } from 'node:http2';
import { connect } from 'node:net';
import { connect as connectTls } from 'node:tls';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { ADMIN, closing, openController } from '../../shared/management/controller.ts';
import { scratchFolder } from '../../support/folders.ts';
import { freePorts } from '../../support/ports.ts';
import { EXPIRED, needPrograms, openOffice, shownBy } from './certificates.ts';

const openWith = (tls, more) => openController({ tls: { folders: [scratchFolder()], ...tls }, ...more });
const curl = (url, ...flags) =>
  execa(
    'curl',
    ['-sS', '--noproxy', '*', '--digest', '-u', `${ADMIN.user}:${ADMIN.password}`, ...flags, url],
    {
      reject: false,
    },
  );

test("one port serves HTTP, and HTTPS that curl verifies by the authority's file", async (context) => {
  needPrograms(context, 'curl', 'openssl');
  const folder = scratchFolder();
  const { port } = await openWith({ folders: [folder] });
  const place = `127.0.0.1:${port}`;
  expect((await curl(`https://${place}/management`)).exitCode).toBe(60);
  const authority = `${folder}/ca.crt`;
  expect((await curl(`https://${place}/management`, '--cacert', authority)).stdout).toContain('"admin"');
  expect((await curl(`http://${place}/management`)).stdout).toContain('"admin"');
  const flags = ['-connect', place, '-CAfile', authority, '-x509_strict', '-verify_hostname', 'localhost'];
  expect((await execa('openssl', ['s_client', ...flags], { input: '' })).stdout).toContain(
    'Verification: OK',
  );
  const old = { minVersion: 'TLSv1', maxVersion: 'TLSv1.1', ciphers: 'DEFAULT@SECLEVEL=0' };
  await expect(shownBy(port, old)).rejects.toThrow('protocol version');
});

test.for([[['h2']], [undefined]])(
  'gRPC is served over TLS with the ALPN %j',
  async ([ALPNProtocols], context) => {
    const { port } = await openWith({ identity: { file: openOffice(context).issue('a') } });
    const socket = connectTls({ host: '127.0.0.1', port, ALPNProtocols, rejectUnauthorized: false });
    await once(socket, 'secureConnect');
    const session = connectHttp2('https://127.0.0.1', { createConnection: () => socket }).on(
      'error',
      () => {},
    );
    onTestFinished(() => session.destroy());
    const call = session.request({
      ':method': 'POST',
      ':path': '/no/Such',
      'content-type': 'application/grpc',
    });
    expect((await once(call.end(), 'response'))[0]['grpc-status']).toBe('12');
  },
);

test('a renewed file is served at once, and a bad one leaves the old', async (context) => {
  const { issue, file, text } = openOffice(context);
  issue('old');
  issue('new');
  issue('late', EXPIRED);
  const install = (from, to) => copyFileSync(file(from), file(to));
  install('old.crt', 'crt');
  install('old.key', 'key');
  const { port, logged } = await openWith({ identity: { file: file('crt'), keyFile: file('key') } });
  const subject = async () => (await shownBy(port)).subject;

  install('new.pem', 'crt');
  expect([await subject(), await subject()]).toEqual(['CN=old', 'CN=old']);
  expect(logged.filter((line) => line.includes('no certificate that belongs'))).toHaveLength(1);
  writeFileSync(file('key'), `\n${text('new.key')}`);
  expect(await subject()).toBe('CN=new');
  install('late.crt', 'crt');
  install('late.key', 'key');
  expect(await subject()).toBe('CN=new');
  expect(logged.at(-1)).toContain('"CN=late" expired at 2020-01-02');
});

test('a store that cannot be used stops a start, and an expired certificate is logged', async (context) => {
  const { issue, file } = openOffice(context);
  await expect(openWith({ identity: { file: file('none') } })).rejects.toThrow('no such file');
  const { logged } = await openWith({ identity: { file: issue('late', EXPIRED) } });
  expect(logged).toContainEqual(expect.stringMatching(/expired at .* Renew .*late.pem/));
});

test('generate-self-signed-certificate-host serves until the store exists', async (context) => {
  const { issue, file } = openOffice(context);
  const { port } = await openWith({ identity: { file: file('a.pem'), fallbackHost: 'dc.example' } });
  expect((await shownBy(port)).checkHost('dc.example')).toBe('dc.example');
  issue('a');
  expect((await shownBy(port)).subject).toBe('CN=a');
});

test('need-client-auth refuses no certificate, a foreign, an expired and a revoked one', async (context) => {
  needPrograms(context, 'curl');
  const { issue, file, listRevoked } = openOffice(context);
  listRevoked();
  const trust = { file: file('ca.crt'), revocations: [file('crl')] };
  const { port, logged } = await openWith({
    identity: { file: issue('a') },
    trust,
    needsClientCertificate: true,
  });
  const isServed = async (pem) =>
    !(await curl(`https://127.0.0.1:${port}/management`, '-k', ...(pem ? ['--cert', pem] : []))).failed;
  const alice = issue('alice');

  expect(await isServed(alice)).toBe(true);
  for (const pem of [undefined, openOffice(context).issue('alice'), issue('late', EXPIRED)]) {
    expect(await isServed(pem)).toBe(false);
  }
  listRevoked('alice');
  expect([await isServed(alice), await isServed(issue('bob'))]).toEqual([false, true]);
  expect(logged.join('\n')).toMatch(/no client certificate[^]*CERT_HAS_EXPIRED[^]*CERT_REVOKED/);
});

test('with a secure port, plain HTTP is redirected, a POST with its body', async (context) => {
  needPrograms(context, 'curl');
  const secure = { address: '127.0.0.1', port: await freePorts() };
  const { port, executed, whoami } = await openWith({
    identity: { file: openOffice(context).issue('a') },
    secure,
  });
  const url = `http://127.0.0.1:${port}/management`;
  expect((await curl(`${url}?a=b`, '-i')).stdout).toContain(
    `Location: https://127.0.0.1:${secure.port}/management?a=b`,
  );
  expect(executed).toEqual([]);
  await curl(
    url,
    '-k',
    '--location-trusted',
    '-H',
    'Content-Type: application/json',
    '-d',
    '{"operation":"a"}',
  );
  expect(executed).toMatchObject([{ operation: 'a' }]);
  expect(await whoami()).toMatchObject({ user: '$local' });
});

test('a handshake that trickles is cut off', async (context) => {
  const { port } = await openWith({ identity: { file: openOffice(context).issue('a') } }, { patience: 300 });
  const socket = connect(port, '127.0.0.1');
  socket.write(Buffer.from('1603013fff01003ffb', 'hex'));
  const trickle = setInterval(() => socket.write('a'), 50);
  await closing(socket);
  clearInterval(trickle);
  expect(socket.bytesRead).toBe(0);
});
