import type { IncomingMessage } from 'node:http';
import type { MountedPage } from '../pages.ts';
import { addContent } from './add-content.ts';
import { HttpRefusal, type Exchange, type Reply } from './exchange.ts';
import { getOperation } from './get-operation.ts';
import { postOperation } from './post-operation.ts';
import { uploadOperation } from './upload-operation.ts';

type Route = (exchange: Exchange) => Promise<Reply>;

const PATHS: readonly { path: RegExp; routes: ReadonlyMap<string, Route> }[] = [
  { path: /^\/management\/add-content\/?$/, routes: new Map([['POST', addContent]]) },
  { path: /^\/management-upload\/?$/, routes: new Map([['POST', uploadOperation]]) },
  {
    path: /^\/management(\/|$)/,
    routes: new Map([
      ['GET', getOperation],
      ['POST', postOperation],
    ]),
  },
];

export function findRoute(method: string, path: string, pages: readonly MountedPage[]): Route {
  const routes = PATHS.find((entry) => entry.path.test(path))?.routes;
  if (!routes) {
    const paths = [...pages.map((page) => page.path), '/management', '/management/add-content'];
    const served = `${paths.join(', ')} and /management-upload`;
    throw new HttpRefusal(404, `There is nothing at ${path}. This port serves ${served}.`);
  }
  const route = routes.get(method);
  if (route) return route;
  const allowed = [...routes.keys()].join(', ');
  throw new HttpRefusal(405, `${path} takes ${allowed}, not ${method}.`, { Allow: allowed });
}

export function urlOf({ url = '' }: IncomingMessage): URL {
  const absolute = url.startsWith('/') ? `http://controller${url}` : url;
  if (!URL.canParse(absolute)) throw new HttpRefusal(400, `${JSON.stringify(url)} is not a path.`);
  return new URL(absolute);
}
