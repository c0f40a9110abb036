import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { connect, createServer } from 'node:tls';
import { Server, ServerCredentials } from '@grpc/grpc-js';
import { onTestFinished } from 'vitest';
import { loadService } from '../../../shared/rpc/protos.ts';
import { closing } from '../../shared/management/controller.ts';
import { freePorts } from '../../support/ports.ts';

/** Knows no key. It sends the challenge that it is given, and welcomes a client with the client's own proof. */
export async function falseMaster({ key, cert }, challenge = {}) {
  const [port, heard, server] = [await freePorts(), [], new Server()];
  server.addService(loadService('authentication.proto', 'Authentication'), {
    Login: (call) =>
      call.on('data', (message) => {
        heard.push(message);
        if (message.proof) call.write({ welcome: { signature: message.proof.signature, session: 's' } });
        else
          call.write({
            challenge: { version: 2, nonce: randomBytes(32), realm: 'ManagementRealm', ...challenge },
          });
      }),
  });
  const pair = { private_key: Buffer.from(key), cert_chain: Buffer.from(cert) };
  await new Promise((bound) =>
    server.bindAsync(`127.0.0.1:${port}`, ServerCredentials.createSsl(null, [pair]), bound),
  );
  onTestFinished(() => server.forceShutdown());
  return { address: '127.0.0.1', port, heard };
}

/** Ends TLS with this certificate, and passes all on to the real controller. */
export async function relay({ key, cert }, target) {
  const [port, ALPNProtocols] = [await freePorts(), ['h2']];
  const server = createServer({ key, cert, ALPNProtocols }, (near) => {
    const far = connect({ host: '127.0.0.1', port: target, ALPNProtocols, rejectUnauthorized: false });
    near.pipe(far).pipe(near);
    void Promise.race([near, far].map(closing)).then(() => [near, far].map((end) => end.destroy()));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  return port;
}
