import type { X509Certificate } from 'node:crypto';
import type { Logger } from 'pino';
import type { Engine } from '../tls/settings.ts';
import { Unverified } from './failures.ts';
import type { KnownControllers } from './known-controllers.ts';
import { nameFault, pinFor, pinsOf, type Shown, signerOf } from './pins.ts';

/** How a client tells its controller from anyone else. Files are read anew for each connection. */
export interface Trust {
  /** Any one of them will do, as will any of the authorities. */
  readonly pins?: readonly string[];
  readonly authorities?: () => Promise<Authorities>;
  readonly identity?: () => Promise<OwnKey | undefined>;
  /** Narrows the versions and ciphers that are offered. */
  readonly engine?: Engine;
  /** Counts only where there are neither pins nor authorities. */
  readonly known?: KnownControllers;
  /**
   * What becomes of an unknown certificate. By default the login's proof verifies it, each time. `learn`
   * then remembers it. `ask` rejects with `UnknownCertificate`, unless it is on this machine.
   */
  readonly strangers?: 'learn' | 'ask';
  /** TLS on loopback too. Pins, authorities and an identity imply it. */
  readonly alwaysTls?: boolean;
  /** Does without TLS where the port has none, unless TLS was asked for or the port has had it. */
  readonly allowPlainText?: boolean;
  /** How the operator gives a pin, as the end of a sentence. */
  readonly howToPin?: string;
  readonly log?: Logger;
}

export interface Authorities {
  readonly certificates: readonly X509Certificate[];
  /** Revocation lists, in PEM. */
  readonly revocations: readonly string[];
}

/** The client's own key and certificates, in PEM. */
export interface OwnKey {
  readonly key: string;
  readonly cert: string;
}

/** Nothing speaks against the certificate, and nothing for it. A person may yet vouch for it. */
export class UnknownCertificate extends Unverified {
  constructor(
    message: string,
    readonly seen: Sighting,
  ) {
    super(message);
  }
}

/** A certificate, and where it was met. */
export interface Sighting extends Shown {
  /** The host as it was dialled, and the same with its port. */
  readonly name: string;
  readonly controller: string;
  /** OpenSSL's word for why none of the authorities vouches for it. */
  readonly chainFault?: string;
}

export function isConfigured({ pins = [], authorities }: Trust): boolean {
  return pins.length > 0 || authorities !== undefined;
}

/** Says whether the certificate is verified. Throws `Unverified` where it must not be used at all. */
export function judge(seen: Sighting, trust: Trust, remembered: readonly string[], now: number): boolean {
  for (const certificate of [seen.certificate, signerOf(seen)]) {
    if (certificate) checkDates(certificate, seen, now);
  }
  const vouching = pinsOf(seen, seen.name);
  if (isConfigured(trust)) {
    if (trust.pins?.some((pin) => vouching.includes(pin))) return true;
    const fault = trust.authorities ? authorityFault(seen) : pinFault(seen, trust.pins ?? []);
    if (fault === undefined) return true;
    throw new Unverified(`The certificate at ${seen.controller} is refused: ${fault}.`);
  }
  if (remembered.length === 0) return false;
  // What was learnt from a proof is as good as that proof, and is no reason to hand over a password.
  if (remembered.some((pin) => vouching.includes(pin))) return trust.strangers !== 'learn';
  throw new Unverified(
    `THE CERTIFICATE AT ${seen.controller} HAS CHANGED, and someone may be posing as the controller. ` +
      `Its pin was ${remembered.at(-1)}, and is now ${pinFor(seen)}. If the controller's log shows the new one, ` +
      `remove the line for ${seen.controller} from ${trust.known?.file}.`,
  );
}

function checkDates(certificate: X509Certificate, seen: Sighting, now: number): void {
  const [from, to] = [new Date(certificate.validFrom), new Date(certificate.validTo)];
  if (from.getTime() <= now && now <= to.getTime()) return;
  const what = certificate === seen.certificate ? 'The certificate' : 'The authority of the certificate';
  throw new Unverified(
    `${what} at ${seen.controller} ${now < from.getTime() ? 'is not valid yet' : 'has expired'}: ` +
      `its dates are ${from.toJSON()} to ${to.toJSON()}. Renew it, or check both machines' clocks.`,
  );
}

function authorityFault({ chainFault, certificate, name }: Sighting): string | undefined {
  if (chainFault === undefined) return nameFault(certificate, name);
  return `the trust store does not vouch for it (${chainFault}). Its issuer is ${JSON.stringify(certificate.issuer)}`;
}

function pinFault(seen: Sighting, pins: readonly string[]): string {
  const name =
    pinsOf(seen, seen.name).length === 1 && signerOf(seen) && nameFault(seen.certificate, seen.name);
  const also = name ? `. A pin of its authority would not do, since ${name}` : '';
  return `its pin is ${pinFor(seen)}, not ${pins.join(' or ')}${also}. Someone may be posing as the controller`;
}
