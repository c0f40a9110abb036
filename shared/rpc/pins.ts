import { createHash, type X509Certificate } from 'node:crypto';
import { checkServerIdentity } from 'node:tls';
import { Refusal } from '../errors.ts';

const SERVER_USE = '1.3.6.1.5.5.7.3.1';

/** What a port shows of itself. */
export interface Shown {
  readonly certificate: X509Certificate;
  /** As the port claims. Only `signerOf` says whether it has signed the certificate. */
  readonly issuer?: X509Certificate;
}

/** A certificate's SHA-256 fingerprint, as flags and files spell it. */
export function pinOf(certificate: X509Certificate): string {
  return `sha256:${createHash('sha256').update(certificate.raw).digest('hex')}`;
}

/** Reads pins apart by commas or spaces, also as openssl and keytool print fingerprints. */
export function parsePins(text: string, place: string): string[] {
  const words = text.trim().split(/[\s,]+/);
  return words.map((word) => {
    const digits = word.replace(/^sha256:/i, '').replaceAll(':', '');
    if (/^[0-9a-f]{64}$/i.test(digits)) return `sha256:${digits.toLowerCase()}`;
    throw new Refusal(
      `${place} has ${JSON.stringify(word.slice(0, 120))}, which is not a pin. Write sha256: and 64 hex digits.`,
    );
  });
}

/** The pin to hand out for a port. That of a controller's own authority outlasts its certificates. */
export function pinFor(shown: Shown): string {
  const signer = signerOf(shown);
  return pinOf(signer && isOwnAuthority(signer) ? signer : shown.certificate);
}

/** Every pin that vouches for a port that was dialled by this name. */
export function pinsOf(shown: Shown, name: string): string[] {
  const signer = signerOf(shown);
  // Any other authority signs for many, so the name must tell them apart.
  const vouches = signer && (isOwnAuthority(signer) || nameFault(shown.certificate, name) === undefined);
  return [shown.certificate, ...(vouches ? [signer] : [])].map(pinOf);
}

export function nameFault(certificate: X509Certificate, name: string): string | undefined {
  if (!checkServerIdentity(name, certificate.toLegacyObject())) return undefined;
  return `it is made out to ${JSON.stringify(certificate.subjectAltName ?? certificate.subject)}, not to ${name}`;
}

export function signerOf({ certificate, issuer }: Shown): X509Certificate | undefined {
  if (!issuer?.ca || !certificate.checkIssued(issuer) || !certificate.verify(issuer.publicKey))
    return undefined;
  // Node's `keyUsage` is the extended one. A client's certificate must not pass for its controller's.
  const uses = certificate.keyUsage as readonly string[] | undefined;
  return !uses || uses.includes(SERVER_USE) ? issuer : undefined;
}

/** A controller's own authority signs for that controller alone, at whatever address it has. */
function isOwnAuthority({ subject }: X509Certificate): boolean {
  return /^CN=Reeve authority [0-9a-f]+$/m.test(subject);
}
