import type { IncomingMessage } from 'node:http';
import { addContent } from './add-content.ts';
import { HttpRefusal, type Exchange, type Reply } from './exchange.ts';
import { postOperation } from './post-operation.ts';

type Route = (exchange: Exchange) => Promise<Reply>;

const ROUTES: readonly { method: string; path: RegExp; usage: string; route: Route }[] = [
  { method: 'POST', path: /^\/management\/?$/, usage: '/management', route: postOperation },
  {
    method: 'POST',
    path: /^\/management\/add-content\/?$/,
    usage: '/management/add-content',
    route: addContent,
  },
];

/** The first route that fits. */
export function findRoute(method: string, path: string): Route {
  const here = ROUTES.filter((entry) => entry.path.test(path));
  const found = here.find((entry) => entry.method === method);
  if (found) return found.route;
  if (here.length > 0) {
    const allowed = [...new Set(here.map((entry) => entry.method))].join(', ');
    throw new HttpRefusal(405, `${path} takes ${allowed}, not ${method}.`, { Allow: allowed });
  }
  const served = ROUTES.map((entry) => `${entry.method} ${entry.usage}`).join(', ');
  throw new HttpRefusal(404, `There is nothing at ${path}. This port serves ${served}.`);
}

export function urlOf({ url = '' }: IncomingMessage): URL {
  const absolute = url.startsWith('/') ? `http://controller${url}` : url;
  if (!URL.canParse(absolute)) throw new HttpRefusal(400, `${JSON.stringify(url)} is not a path.`);
  return new URL(absolute);
}
