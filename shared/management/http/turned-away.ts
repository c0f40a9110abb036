import type { IncomingMessage } from 'node:http';
import type { Audit } from '../../security/audit.ts';
import { plainAddress } from '../../security/endpoint.ts';
import { HttpRefusal } from './exchange.ts';

/** Audits what the HTTP API refuses by itself: another site's page, a foreign name, or too large a body. */
export function noteTurnedAway(error: unknown, { socket }: IncomingMessage, audit: Audit | undefined): void {
  if (!(error instanceof HttpRefusal) || ![403, 413].includes(error.status)) return;
  const caller = { origin: plainAddress(socket.remoteAddress ?? '') };
  audit?.note({ caller, what: 'request', outcome: 'refused', detail: error.message });
}
