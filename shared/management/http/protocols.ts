import type { IncomingMessage } from 'node:http';
import type { Logger } from 'pino';
import { plainAddress } from '../../security/endpoint.ts';
import { DMR_ENCODED, HttpRefusal, NO_DMR } from './exchange.ts';

const NO_REMOTING =
  "Reeve does not speak JBoss Remoting, as WildFly's own CLI and hosts, ModelControllerClient and " +
  "mvn wildfly:deploy do. Use Reeve's bin/jboss-cli.sh, or the HTTP API as docs/http-api.md shows.";

/** Turns away the clients of WildFly's binary protocols. */
export function refuseOtherProtocols({ headers, socket }: IncomingMessage, log: Logger): void {
  if (headers.upgrade?.toLowerCase().includes('jboss-remoting')) {
    // Such a client shows its user only the status, so the reason has to be in the log.
    log.warn(`Refused a client at ${plainAddress(socket.remoteAddress ?? '')}. ${NO_REMOTING}`);
    throw new HttpRefusal(501, NO_REMOTING, { Connection: 'close' });
  }
  const accepted = headers.accept?.toLowerCase() ?? '';
  if (accepted.includes(DMR_ENCODED) && !/application\/json|\/\*/.test(accepted)) {
    throw new HttpRefusal(406, NO_DMR);
  }
}
