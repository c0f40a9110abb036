import type { IncomingMessage } from 'node:http';
import { isIP } from 'node:net';
import { hostname } from 'node:os';
import type { Listener } from '../../spec/controller-settings.ts';
import { HttpRefusal, type Reply } from './exchange.ts';

/**
 * A browser that has logged in would lend its login to any page, so another site's page is refused
 * unless `allowed-origins` has it. Gives the headers that let such a page read its answer.
 */
export function crossOriginHeaders(request: IncomingMessage, listener: Listener): Reply['headers'] {
  const { origin, host = '' } = request.headers;
  if (origin === undefined) return undefined;
  // The scheme may be a proxy's `https`.
  const own = ['http', 'https'].map((scheme) => `${scheme}://${host.toLowerCase()}`);
  if (![...own, ...allowedUrls(listener).map((url) => url.origin)].includes(origin.toLowerCase())) {
    throw new HttpRefusal(403, `A page from ${origin} may not use the management API of ${host}.`);
  }
  return {
    'Access-Control-Allow-Origin': origin,
    'Access-Control-Allow-Credentials': 'true',
    Vary: 'Origin',
    ...(isPreflight(request) && {
      'Access-Control-Allow-Methods': 'GET, POST',
      'Access-Control-Allow-Headers': request.headers['access-control-request-headers'] ?? 'Content-Type',
      'Access-Control-Max-Age': '3600',
    }),
  };
}

export function isPreflight({ method, headers }: IncomingMessage): boolean {
  return method === 'OPTIONS' && headers.origin !== undefined;
}

/**
 * With no login, a site that points its own name at this port would count as the same origin. So the
 * request must use a name that no stranger can own: an address, a name with no dots, or a configured one.
 */
export function checkHost({ headers: { host = '' } }: IncomingMessage, listener: Listener): void {
  const name = host
    .toLowerCase()
    .replace(/:\d*$/, '')
    .replace(/^\[(.*)\]$/, '$1');
  const known = [hostname(), listener.address, ...allowedUrls(listener).map((url) => url.hostname)];
  if (isIP(name) || !name.includes('.') || known.some((other) => other.toLowerCase() === name)) return;
  throw new HttpRefusal(
    403,
    `An interface that admits anyone does not answer to the name ${name}, which any web site might own. ` +
      `Use its IP address, or add http://${host} to the interface's allowed-origins.`,
  );
}

/** The origin of any other scheme is `null`, which every sandboxed page sends. */
function allowedUrls({ allowedOrigins = [] }: Listener): URL[] {
  return allowedOrigins
    .filter((text) => /^https?:/i.test(text) && URL.canParse(text))
    .map((text) => new URL(text));
}
