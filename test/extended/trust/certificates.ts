import { X509Certificate } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { pinOf } from '../../../shared/rpc/pins.ts';
import { scratchFolder } from '../../support/folders.ts';
import { need } from '../../support/needs.ts';

/** Gives a function that makes a certificate. One with no issuer is an authority. */
export async function certificates(context) {
  need(context, !(await execa('openssl', ['version'], { reject: false })).failed, 'openssl');
  const folder = scratchFolder();
  let count = 0;
  return async function make(name, { issuer, names = 'IP:127.0.0.1', use = 'serverAuth', days = 30 } = {}) {
    const [crt, keyFile, file, csr, ext] = ['crt', 'key', 'pem', 'csr', 'ext'].map((kind) =>
      join(folder, `${count++}.${kind}`),
    );
    const request = [
      'req',
      '-newkey',
      'ec',
      '-pkeyopt',
      'ec_paramgen_curve:P-256',
      '-nodes',
      '-keyout',
      keyFile,
      '-subj',
      `/CN=${name}`,
    ];
    if (issuer) {
      writeFileSync(ext, `subjectAltName=${names}\nextendedKeyUsage=${use}\n`);
      await execa('openssl', [...request, '-out', csr]);
      const signer = ['-CA', issuer.crt, '-CAkey', issuer.keyFile, '-set_serial', `${count}`];
      await execa('openssl', [
        'x509',
        '-req',
        '-in',
        csr,
        ...signer,
        '-days',
        `${days}`,
        '-extfile',
        ext,
        '-out',
        crt,
      ]);
    } else await execa('openssl', [...request, '-x509', '-days', `${days}`, '-out', crt]);
    const [key, own] = [keyFile, crt].map((path) => readFileSync(path, 'utf8'));
    const cert = own + (issuer?.cert ?? '');
    writeFileSync(file, key + cert);
    const x509 = new X509Certificate(own);
    return { crt, keyFile, file, key, own, cert, x509, pin: pinOf(x509) };
  };
}
