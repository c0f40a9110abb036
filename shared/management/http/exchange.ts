import type { IncomingMessage } from 'node:http';
import { isDenial } from '../../access/denial.ts';
import { Refusal } from '../../errors.ts';
import { Excess } from '../../limits/content-size.ts';
import type { Caller } from '../../model/scope.ts';
import { Denied } from '../../security/authority.ts';
import { field, type Value, type ValueObject } from '../../values/value.ts';
import type { Management } from '../management.ts';
import type { Page } from '../pages.ts';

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
  /** Sent as JSON. */
  readonly body?: Value;
  /** Sent as plain text, in place of a body. */
  readonly text?: string;
  /** The media type of that text, where it has another. */
  readonly type?: string;
  readonly pretty?: boolean;
  readonly headers?: Readonly<Record<string, string | string[]>>;
  readonly stream?: Page['stream'];
}

export const PRETTY = 'json.pretty';
export const DMR_ENCODED = 'application/dmr-encoded';
export const NO_DMR = `Reeve does not speak ${DMR_ENCODED}. Send and accept application/json.`;

export class HttpRefusal extends Refusal {
  constructor(
    readonly status: number,
    message: string,
    readonly headers?: Reply['headers'],
  ) {
    super(message);
  }
}

/** The status for a failure that names none itself. */
export function statusOf(error: unknown): number {
  if (error instanceof Denied) return 403;
  return error instanceof Excess ? 413 : 500;
}

export function requireMediaType(request: IncomingMessage, wanted: string, advice: string): void {
  const given = request.headers['content-type']?.split(';')[0]?.trim().toLowerCase();
  if (given === wanted) return;
  if (given === DMR_ENCODED) throw new HttpRefusal(415, NO_DMR);
  throw new HttpRefusal(415, `The Content-Type must be ${wanted}, and is ${given || 'missing'}. ${advice}`);
}

/** An operation's whole response, with the status of its outcome. */
export function replyWith(response: ValueObject, pretty: Value): Reply {
  const failed = field(response, 'outcome') !== 'success';
  return {
    status: failed ? (isDenial(response) ? 403 : 500) : 200,
    body: response,
    pretty: failed || pretty === true || pretty === 1 || pretty === 'true' || pretty === '1' || pretty === '',
  };
}
