import type { Socket } from 'node:net';
import { CallCredentials, ChannelCredentials, type experimental } from '@grpc/grpc-js';

/**
 * Lets a channel connect once. Left alone, grpc-js dials again after a break, and would send the next
 * call to whoever holds the port by then, who has proved nothing.
 */
export class SingleConnection extends ChannelCredentials {
  socket: Socket | undefined;
  private closed = false;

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
      connect: (socket) => {
        if (spent()) return refuse();
        this.socket = socket;
        return Promise.resolve({ socket, secure: false });
      },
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
}
