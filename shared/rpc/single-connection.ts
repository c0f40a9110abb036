import type { Socket } from 'node:net';
import { CallCredentials, ChannelCredentials, type experimental } from '@grpc/grpc-js';
import { Refusal } from '../errors.ts';
import type { Line } from '../security/log-in.ts';
import type { Transport } from './transport.ts';

/**
 * Lets a channel connect once. Left alone, grpc-js dials again after a break, and would send the next
 * call to whoever holds the port by then, who has proved nothing.
 */
export class SingleConnection extends ChannelCredentials {
  socket: Socket | undefined;
  /** Why the transport has refused the other end. grpc-js would hand on only its text. */
  failure: Refusal | undefined;
  private secured: Line | undefined;
  private closed = false;

  constructor(readonly transport: Transport) {
    super();
  }

  get isEncrypted(): boolean {
    return this.secured?.certificate !== undefined;
  }

  get line(): Line {
    if (!this.secured) throw new Error('there is no connection yet');
    return this.secured;
  }

  /** Ends every call at once, which closing a channel does not. */
  close(): void {
    this.closed = true;
    this.socket?.destroy();
  }

  override _createSecureConnector(): experimental.SecureConnector {
    const spent = (): boolean => this.closed || this.socket !== undefined;
    const refuse = (): Promise<never> => Promise.reject(new Error('the connection has ended'));
    return {
      waitForReady: () => (spent() ? refuse() : Promise.resolve()),
      connect: (socket) => (spent() ? refuse() : this.secure(socket)),
      getCallCredentials: () => CallCredentials.createEmpty(),
      destroy: () => undefined,
    };
  }

  override _isSecure(): boolean {
    return false;
  }

  override _equals(other: ChannelCredentials): boolean {
    return other === this;
  }

  private async secure(raw: Socket): Promise<experimental.SecureConnectResult> {
    this.socket = raw;
    try {
      const { socket, line } = await this.transport.secure(raw);
      [this.socket, this.secured] = [socket, line];
      return { socket, secure: socket !== raw };
    } catch (error) {
      if (error instanceof Refusal) this.failure = error;
      throw error;
    }
  }
}
