import { status, type StatusObject } from '@grpc/grpc-js';
import { messageOf, Refusal } from '../errors.ts';
import { Denied } from '../security/authority.ts';

/** No controller answers at the address, or the connection to it was lost. */
export class Unreachable extends Refusal {}

/** A port took the connection, and the login ran out of time: its controller is stopped or overloaded. */
export class Unanswered extends Unreachable {}

/** The controller did not accept the client's proof, or could not give its own. */
export class NotAuthenticated extends Refusal {}

/** What answers cannot be taken for the controller, or not for what the login needs. It was sent no secret. */
export class Unverified extends Refusal {}

/** The port did not answer TLS with TLS. */
export class NoTls extends Unreachable {}

type Status = Pick<StatusObject, 'code' | 'details'>;

const SYSTEM_CAUSES = new Map([
  ['ECONNREFUSED', 'the connection was refused'],
  ['ECONNRESET', 'the connection was reset'],
  ['EHOSTUNREACH', 'there is no route to that host'],
  ['ENETUNREACH', 'there is no route to that network'],
  ['ETIMEDOUT', 'the connection timed out'],
  ['Name resolution failed', 'no address was found for that name'],
]);

/** How a handler's failure goes to the client. */
export function statusFor(error: unknown): Status {
  if (error instanceof NotAuthenticated) return { code: status.UNAUTHENTICATED, details: sendable(error) };
  if (error instanceof Denied) return { code: status.PERMISSION_DENIED, details: sendable(error) };
  return {
    code: error instanceof Refusal ? status.FAILED_PRECONDITION : status.UNKNOWN,
    details: sendable(error),
  };
}

/** What a failed login means to the operator. */
export function loginFailure(
  error: unknown,
  controller: string,
  connected: boolean,
  isEncrypted: boolean,
): unknown {
  if (!isStatus(error)) return error;
  if (error.code === status.UNAUTHENTICATED) {
    return new NotAuthenticated(`The controller at ${controller} refused the login. ${error.details}`);
  }
  const Failure = connected && error.code === status.DEADLINE_EXCEEDED ? Unanswered : Unreachable;
  // In TLS 1.3 a port that refuses a client's certificate can only hang up.
  const hint =
    isEncrypted && Failure === Unreachable ? ' It may need a client certificate that it trusts.' : '';
  return new Failure(`Cannot reach a controller at ${controller}: ${causeOf(error)}.${hint}`);
}

/** What a failed call means to the operator. `advice` follows the news of a lost connection. */
export function callFailure(error: unknown, controller: string, advice: string): unknown {
  if (!isStatus(error)) return error;
  switch (error.code) {
    case status.UNAUTHENTICATED:
      return new NotAuthenticated(error.details);
    case status.UNAVAILABLE:
    case status.CANCELLED:
      return new Unreachable(`The connection to the controller at ${controller} was lost. ${advice}`);
    case status.FAILED_PRECONDITION:
    case status.PERMISSION_DENIED:
      return new Refusal(error.details);
    default:
      return new Refusal(`The call to the controller at ${controller} failed: ${error.details}`);
  }
}

/** grpc-js hands on the system's error as text only. The match picks the wording and nothing else. */
function causeOf({ code, details }: Status): string {
  if (code === status.DEADLINE_EXCEEDED) return 'it did not answer in time';
  const known = [...SYSTEM_CAUSES].find(([sign]) => details.includes(sign));
  // The details hold the time, which would make each attempt a new line in a slave's log.
  return known?.[1] ?? "what answers there hung up, or does not speak Reeve's protocol";
}

/** Details travel in a header: it must be short, and grpc-js throws on half a surrogate pair in it. */
function sendable(error: unknown): string {
  return Buffer.from(messageOf(error).slice(0, 2000)).toString();
}

function isStatus(error: unknown): error is Error & Status {
  return error instanceof Error && 'details' in error && 'code' in error && typeof error.code === 'number';
}
