import type { IncomingMessage } from 'node:http';
import { Refusal } from '../../errors.ts';
import type { Caller } from '../../model/scope.ts';
import type { Value } from '../../values/value.ts';
import type { Management } from '../management.ts';

/** An authenticated request, as a route sees it. */
export interface Exchange {
  readonly request: IncomingMessage;
  readonly url: URL;
  readonly caller: Caller;
  readonly management: Management;
  /** Call before reading the body: a client that sent `Expect: 100-continue` waits for it. */
  readonly inviteBody: () => void;
}

export interface Reply {
  readonly status: number;
  readonly body: Value;
  readonly pretty?: boolean;
  readonly headers?: Readonly<Record<string, string>>;
}

export class HttpRefusal extends Refusal {
  constructor(
    readonly status: number,
    message: string,
    readonly headers?: Readonly<Record<string, string>>,
  ) {
    super(message);
  }
}

export function requireMediaType(request: IncomingMessage, wanted: string, advice: string): void {
  const given = request.headers['content-type']?.split(';')[0]?.trim().toLowerCase();
  if (given === wanted) return;
  throw new HttpRefusal(415, `The Content-Type must be ${wanted}, and is ${given || 'missing'}. ${advice}`);
}
