import { createPrivateKey, KeyObject, randomBytes, webcrypto } from 'node:crypto';
import { isIP } from 'node:net';
import * as x509 from '@peculiar/x509';
import type { Certified } from './jobs.ts';

const DAY = 86_400_000;
const AUTHORITY_LIFE = 50 * 365 * DAY;
const CERTIFICATE_LIFE = 365 * DAY;
/** Other machines' clocks may be behind. */
const BACKDATING = 2 * DAY;
const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };

export async function makeAuthority(now: number): Promise<Certified> {
  const keys = await newKeys();
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    // Trust stores look authorities up by name, so no two may share one.
    name: `CN=Reeve authority ${randomBytes(6).toString('hex')}`,
    // It is never made again, so it must outlast a first start with a wrong clock.
    notBefore: new Date(0),
    notAfter: new Date(Math.max(now + AUTHORITY_LIFE, Date.UTC(2075, 0))),
    signingAlgorithm: ALGORITHM,
    keys,
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign | x509.KeyUsageFlags.cRLSign, true),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    ],
  });
  return certified(keys.privateKey, certificate);
}

export async function makeCertificate(
  authority: Certified,
  names: readonly string[],
  now: number,
): Promise<Certified> {
  const keys = await newKeys();
  const issuer = new x509.X509Certificate(authority.certificate);
  const secret = createPrivateKey(authority.key).export({ type: 'pkcs8', format: 'der' });
  const certificate = await x509.X509CertificateGenerator.create({
    subject: 'CN=Reeve controller',
    issuer: issuer.subjectName,
    notBefore: new Date(now - BACKDATING),
    notAfter: new Date(now + CERTIFICATE_LIFE),
    signingAlgorithm: ALGORITHM,
    publicKey: keys.publicKey,
    signingKey: await webcrypto.subtle.importKey('pkcs8', secret, ALGORITHM, false, ['sign']),
    extensions: [
      new x509.BasicConstraintsExtension(false, undefined, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
      new x509.ExtendedKeyUsageExtension([x509.ExtendedKeyUsage.serverAuth]),
      new x509.SubjectAlternativeNameExtension(
        names.map((value) => ({ type: isIP(value) ? 'ip' : 'dns', value })),
      ),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
      await x509.AuthorityKeyIdentifierExtension.create(issuer.publicKey),
    ],
  });
  return certified(keys.privateKey, certificate);
}

function newKeys(): Promise<webcrypto.CryptoKeyPair> {
  return webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
}

function certified(key: webcrypto.CryptoKey, certificate: x509.X509Certificate): Certified {
  return {
    key: KeyObject.from(key).export({ type: 'pkcs8', format: 'pem' }).toString(),
    certificate: `${certificate.toString('pem')}\n`,
  };
}
