import type { Socket } from 'node:net';
import type { TLSSocket } from 'node:tls';
import type { Logger } from 'pino';
import { detectProtocol, type Protocol } from '../management/first-bytes.ts';
import { Handshakes } from './handshakes.ts';
import { peerOf } from './peer.ts';
import { CERTIFICATE_NEEDED, PLAIN_GRPC_REFUSAL, refuseGrpc, turnAwayHttp } from './plaintext.ts';
import type { TlsSettings } from './settings.ts';

/** So many machines are named in the log before one may be named again. */
const REMEMBERED = 1000;

export interface ReceptionOptions {
  /** Without them a port speaks no TLS, and so serves gRPC to its own machine alone. */
  readonly settings: TlsSettings | undefined;
  readonly kind: string;
  readonly allowPlainText: boolean;
  readonly patience: number;
  readonly log: Logger;
}

export type Serve = (protocol: Exclude<Protocol, 'tls'>, socket: Socket) => void;

/** Takes an interface's new connections as far as gRPC or HTTP, and turns away those that should be TLS. */
export class Reception {
  private readonly handshakes: Handshakes | undefined;
  private readonly reported = new Set<string>();

  constructor(private readonly options: ReceptionOptions) {
    const { settings } = options;
    this.handshakes = settings && new Handshakes({ ...options, settings });
  }

  /** Rejects for a configured store that cannot be used. */
  async open(): Promise<void> {
    await this.handshakes?.open();
  }

  /** Makes the certificate before a client waits for it. */
  async prepare(): Promise<void> {
    await this.handshakes?.prepare();
  }

  receive(socket: Socket, serve: Serve, isSecurePort = false): void {
    detectProtocol(socket, this.options.patience, (protocol) => {
      if (protocol === 'tls') {
        if (!this.handshakes) socket.destroy();
        void this.handshakes?.accept(socket, (secured) => this.receiveSecured(secured, serve));
      } else if (protocol === 'grpc') this.receivePlainGrpc(socket, serve, isSecurePort);
      else this.receivePlainHttp(socket, serve);
    });
  }

  private receiveSecured(secured: TLSSocket, serve: Serve): void {
    if (secured.alpnProtocol === 'h2') return serve('grpc', secured);
    detectProtocol(secured, this.options.patience, (protocol) => {
      if (protocol === 'tls') return void secured.destroy();
      // Node's HTTP/2 drops a TLS connection that has not agreed on it by ALPN.
      if (protocol === 'grpc') secured.alpnProtocol = 'h2';
      serve(protocol, secured);
    });
  }

  private receivePlainGrpc(socket: Socket, serve: Serve, isSecurePort: boolean): void {
    const { settings, allowPlainText, patience } = this.options;
    const { origin, isPrivate } = peerOf(socket);
    if (isPrivate) return serve('grpc', socket);
    if (settings?.needsClientCertificate) return refuseGrpc(socket, CERTIFICATE_NEEDED, patience);
    if (allowPlainText && !isSecurePort) {
      this.report(
        `${origin} speaks gRPC without TLS, which --allow-plain-text permits. Upgrade Reeve there.`,
      );
      return serve('grpc', socket);
    }
    this.report(`Refused gRPC without TLS from ${origin}. Upgrade Reeve there, or use --allow-plain-text.`);
    refuseGrpc(socket, PLAIN_GRPC_REFUSAL, patience);
  }

  private receivePlainHttp(socket: Socket, serve: Serve): void {
    const { settings, patience } = this.options;
    const isBarred = settings?.secure ?? (settings?.needsClientCertificate && !peerOf(socket).isPrivate);
    if (isBarred) turnAwayHttp(socket, settings?.secure, patience);
    else serve('http', socket);
  }

  /** A slave that is refused comes back every few seconds. */
  private report(warning: string): void {
    if (this.reported.has(warning)) return;
    if (this.reported.size >= REMEMBERED) this.reported.clear();
    this.reported.add(warning);
    this.options.log.warn(warning);
  }
}
