import type { Socket } from 'node:net';
import { createServer, type SecureContextOptions, type Server, type TLSSocket } from 'node:tls';
import { messageOf } from '../errors.ts';
import { Keyring, type KeyringOptions } from './keyring.ts';
import { peerOf } from './peer.ts';

/** Browsers and curl offer both, and must get HTTP/1.1. gRPC offers only the second. */
const PROTOCOLS = ['http/1.1', 'h2'];

export interface HandshakeOptions extends KeyringOptions {
  /** Milliseconds for a whole handshake. */
  readonly patience: number;
}

/** Turns the connections of one interface into TLS. */
export class Handshakes {
  private readonly keyring: Keyring;
  private readonly waiting = new Map<string, (secured: TLSSocket) => void>();
  private server: { readonly context: SecureContextOptions; readonly tls: Server } | undefined;
  private complaint: string | undefined;

  constructor(private readonly options: HandshakeOptions) {
    this.keyring = new Keyring(options);
  }

  open(): Promise<void> {
    return this.keyring.open();
  }

  /** Gets the certificate ready. Never rejects: with none, it logs why. */
  async prepare(): Promise<Server | undefined> {
    try {
      const context = await this.keyring.current();
      if (this.server?.context !== context) this.server = { context, tls: this.serverFor(context) };
      return this.server.tls;
    } catch (error) {
      const complaint = `The ${this.options.kind} cannot serve TLS. ${messageOf(error)}`;
      if (complaint !== this.complaint) this.options.log.error(complaint);
      this.complaint = complaint;
      return undefined;
    }
  }

  /** Takes a paused socket. One that fails, or takes too long, is dropped. */
  async accept(socket: Socket, serve: (secured: TLSSocket) => void): Promise<void> {
    const server = await this.prepare();
    if (!server || socket.destroyed || !socket.remotePort) return void socket.destroy();
    const name = nameOf(socket);
    // Node's own limit starts again with every byte.
    const deadline = setTimeout(() => socket.destroy(), this.options.patience);
    const forget = (): void => {
      clearTimeout(deadline);
      if (this.waiting.get(name) === finish) this.waiting.delete(name);
    };
    const finish = (secured: TLSSocket): void => {
      forget();
      if (this.admits(secured)) serve(secured);
      else secured.destroy();
    };
    this.waiting.set(name, finish);
    socket.once('close', forget);
    server.emit('connection', socket);
  }

  private admits(secured: TLSSocket): boolean {
    const { settings, log } = this.options;
    const { origin, certificate } = peerOf(secured);
    if (certificate || !settings.trust) return true;
    const hasShownOne = secured.getPeerX509Certificate() !== undefined;
    if (hasShownOne) {
      const reason = String(secured.authorizationError);
      log.warn(`The client certificate from ${origin} is not trusted by ${settings.trust.file}: ${reason}.`);
    } else if (settings.needsClientCertificate) {
      log.warn(`Refused a connection from ${origin}, which has shown no client certificate.`);
    }
    return !settings.needsClientCertificate;
  }

  private serverFor(context: SecureContextOptions): Server {
    const requestCert = this.options.settings.trust !== undefined;
    // `admits` does the rejecting, since Node would not say whom it has rejected, or why.
    const server = createServer({
      ...context,
      ALPNProtocols: PROTOCOLS,
      requestCert,
      rejectUnauthorized: false,
    });
    server.on('tlsClientError', (_error, secured) => secured.destroy());
    return server.on('secureConnection', (secured) => {
      secured.on('error', () => secured.destroy());
      const finish = this.waiting.get(nameOf(secured));
      if (finish) finish(secured);
      else secured.destroy();
    });
  }
}

/** Node does not tell which socket a TLS socket wraps, but both have these. */
function nameOf({ remoteAddress, remotePort, localAddress, localPort }: Socket): string {
  return [remoteAddress, remotePort, localAddress, localPort].join();
}
