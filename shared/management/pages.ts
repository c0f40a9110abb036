import type { IncomingHttpHeaders } from 'node:http';
import type { Writable } from 'node:stream';
import { Refusal } from '../errors.ts';
import type { Caller } from '../model/scope.ts';

/** Something beside the management API that a port serves to GET, HEAD and OPTIONS. */
export interface MountedPage {
  /** Such as `/metrics`. A trailing slash in a request makes no difference. */
  readonly path: string;
  /** It also answers for the paths below its own that have no page themselves. */
  readonly hasSubpaths?: boolean;
  /** An `account` may log in by Basic as well as by Digest, unless the operator has opened such pages. */
  readonly access: 'anyone' | 'account';
  /** May throw an `HttpRefusal` or a `Denied`. */
  answer(request: PageRequest): Page | Promise<Page>;
}

export interface PageRequest {
  /** The decoded segments below the page's own path. */
  readonly subpath: readonly string[];
  readonly query: URLSearchParams;
  readonly headers: IncomingHttpHeaders;
  /** Absent where the page needs no account. */
  readonly caller?: Caller;
}

export interface Page {
  readonly status: number;
  readonly text: string;
  /** Its media type, where it is not plain text. */
  readonly type?: string;
  /** Writes on after `text`, until `body` emits `close`. That comes when the reader leaves or the port closes. */
  readonly stream?: (body: Writable) => void;
}

/** The controller's property that lets anyone read the pages that otherwise need an account. */
export const OPEN_PAGES = 'reeve.monitoring.open';

export function arePagesOpen(properties: ReadonlyMap<string, string>): boolean {
  const text = properties.get(OPEN_PAGES) ?? 'false';
  if (/^(true|false)$/i.test(text)) return text.toLowerCase() === 'true';
  throw new Refusal(`${OPEN_PAGES} must be true or false, not '${text}'.`);
}

export function jsonPage(status: number, value: unknown): Page {
  return { status, text: `${JSON.stringify(value, undefined, 2)}\n`, type: 'application/json' };
}
