import { X509Certificate } from 'node:crypto';
import { isIP, type Socket } from 'node:net';
import { connect, type TLSSocket } from 'node:tls';
import { codeOf, messageOf } from '../errors.ts';
import { endpointText, isLoopback, isOwnAddress } from '../security/endpoint.ts';
import type { Line } from '../security/log-in.ts';
import { NoTls, Unreachable, Unverified } from './failures.ts';
import { pinFor, pinOf, pinsOf, type Shown } from './pins.ts';
import {
  type Authorities,
  isConfigured,
  judge,
  type OwnKey,
  type Sighting,
  type Trust,
  UnknownCertificate,
} from './trust.ts';

/** What OpenSSL makes of an answer in plain text. */
const NOT_TLS = /WRONG_VERSION_NUMBER|PACKET_LENGTH_TOO_LONG|UNKNOWN_PROTOCOL/;

/** Puts TLS on one connection to a controller where that is due, and judges who is at the other end. */
export class Transport {
  private readonly controller: string;
  private remembered: readonly string[] = [];
  private stranger?: Sighting;
  private isPlain = false;

  private constructor(
    private readonly name: string,
    port: number,
    private readonly trust: Trust,
    private readonly authorities: Authorities | undefined,
    private readonly ownKey: OwnKey | undefined,
  ) {
    this.controller = endpointText(name, port);
  }

  static async prepare(name: string, port: number, trust: Trust): Promise<Transport> {
    const [authorities, ownKey] = await Promise.all([trust.authorities?.(), trust.identity?.()]);
    return new Transport(name, port, trust, authorities, ownKey);
  }

  get hasCertificate(): boolean {
    return this.ownKey !== undefined;
  }

  get mayBePlain(): boolean {
    return this.trust.allowPlainText === true && !this.isTlsAsked && this.remembered.length === 0;
  }

  private get isTlsAsked(): boolean {
    return isConfigured(this.trust) || this.trust.alwaysTls === true || this.hasCertificate;
  }

  plain(): this {
    this.isPlain = true;
    return this;
  }

  /** Nothing but the handshake has been sent when this rejects. */
  async secure(raw: Socket): Promise<{ socket: Socket; line: Line }> {
    const { remoteAddress = '', remotePort = 0 } = raw;
    const place = { dialled: endpointText(remoteAddress, remotePort), isLoopback: isLoopback(remoteAddress) };
    if (this.isPlain || (place.isLoopback && !this.isTlsAsked)) {
      const why = `The controller at ${this.controller} is reached without TLS, and so is not verified.`;
      const refusal = (need: string): Unverified => new Unverified(`${why} ${need} ${this.advice()}`);
      const takesAnyone = this.isPlain || place.isLoopback;
      return { socket: raw, line: { ...place, isVerified: false, takesAnyone, refusal } };
    }
    // Errors are the TLS socket's from here on, but the file is read before there is one.
    raw.on('error', () => undefined);
    if (!isConfigured(this.trust)) this.remembered = (await this.trust.known?.pinsAt(this.controller)) ?? [];
    const socket = await this.shakeHands(raw);
    const seen = this.sightingOn(socket);
    const isVerified = judge(seen, this.trust, this.remembered, Date.now());
    const takesAnyone = isOwnAddress(remoteAddress);
    const why = `The certificate at ${this.controller} is not verified. Its pin is ${pinFor(seen)}.`;
    const refusal = (need: string): Unverified =>
      new UnknownCertificate(`${why} ${need} ${this.advice()}`, seen);
    if (!isVerified && this.trust.strangers === 'ask' && !takesAnyone) throw refusal('Nothing was sent.');
    if (!isVerified && this.remembered.length === 0) this.stranger = seen;
    return {
      socket,
      line: { ...place, certificate: seen.certificate.raw, isVerified, takesAnyone, refusal },
    };
  }

  /** The controller has proved that it knows the client's key, over the certificate that it showed. */
  async noteProof(): Promise<void> {
    const {
      stranger,
      controller,
      trust: { known, strangers, log },
    } = this;
    if (!stranger || !known || strangers !== 'learn') return;
    try {
      await known.remember(controller, pinsOf(stranger, this.name));
      log?.info(
        `From now on ${controller} must have the pin ${pinFor(stranger)}, which is kept in ${known.file}.`,
      );
    } catch (error) {
      // The proof stands, and a full disk must not keep a host from its master.
      log?.warn(messageOf(error));
    }
  }

  private advice(): string {
    return `Find the pin in the controller's log, and ${this.trust.howToPin ?? 'give it to this client'}.`;
  }

  private shakeHands(raw: Socket): Promise<TLSSocket> {
    return new Promise((resolve, reject) => {
      const fail = (error?: unknown): void => reject(this.handshakeFailure(error));
      if (raw.destroyed) return fail();
      const socket = connect({
        // An empty list keeps out the public authorities that Node would otherwise load.
        ca: this.authorities?.certificates.map(String) ?? [],
        crl: this.authorities?.revocations.slice(),
        key: this.ownKey?.key,
        cert: this.ownKey?.cert,
        socket: raw,
        servername: isIP(this.name) ? undefined : this.name,
        ALPNProtocols: ['h2'],
        minVersion: 'TLSv1.2',
        ...this.trust.engine,
        // `judge` decides, before a byte is sent: a pin needs no authority.
        rejectUnauthorized: false,
        checkServerIdentity: () => undefined,
      });
      socket.on('error', fail).once('close', () => fail());
      socket.once('secureConnect', () => resolve(socket));
    });
  }

  private handshakeFailure(error: unknown): Unreachable {
    const code = codeOf(error) ?? (error ? messageOf(error) : 'ECONNRESET');
    const start = `Cannot reach a controller at ${this.controller}`;
    if (!NOT_TLS.test(code) && code !== 'ECONNRESET')
      return new Unreachable(`${start}: TLS has failed (${code}).`);
    const remedy =
      this.isTlsAsked || this.remembered.length > 0
        ? ''
        : ' If it is an older Reeve, upgrade it, or do without TLS by --allow-plain-text.';
    return new NoTls(`${start}: what answers there hung up, or does not speak TLS.${remedy}`);
  }

  private sightingOn(socket: TLSSocket): Sighting {
    const peer = socket.getPeerCertificate(true);
    if (!peer.raw) throw new Unverified(`What answers at ${this.controller} has shown no certificate.`);
    const issuer = peer.issuerCertificate === peer ? undefined : peer.issuerCertificate?.raw;
    const shown = {
      certificate: new X509Certificate(peer.raw),
      issuer: issuer && new X509Certificate(issuer),
    };
    const chainFault =
      socket.authorized || this.isAnchored(shown) ? undefined : String(socket.authorizationError);
    return { ...shown, name: this.name, controller: this.controller, chainFault };
  }

  /** Java trusts whatever a store holds, and OpenSSL only its roots. Only OpenSSL reads revocation lists. */
  private isAnchored(shown: Shown): boolean {
    if (!this.authorities || this.authorities.revocations.length > 0) return false;
    const vouching = pinsOf(shown, this.name);
    return this.authorities.certificates.some((held) => vouching.includes(pinOf(held)));
  }
}
