import type { IncomingMessage } from 'node:http';
import type { Caller } from '../../model/scope.ts';
import type { MountedPage } from '../pages.ts';
import { HttpRefusal, type Reply } from './exchange.ts';

/** Balancers check with each of these, and go by the status. */
export const PAGE_METHODS: readonly string[] = ['GET', 'HEAD', 'OPTIONS'];

/** The page with the longest path that fits. */
export function findPage(pages: readonly MountedPage[], { pathname }: URL): MountedPage | undefined {
  const asked = pathname.replace(/\/$/, '');
  return pages
    .filter(({ path, hasSubpaths }) => asked === path || (hasSubpaths && asked.startsWith(`${path}/`)))
    .sort((a, b) => b.path.length - a.path.length)[0];
}

export async function readPage(
  page: MountedPage,
  request: IncomingMessage,
  url: URL,
  caller?: Caller,
): Promise<Reply> {
  const { method = '', headers } = request;
  const allowed = { Allow: PAGE_METHODS.join(', ') };
  if (!PAGE_METHODS.includes(method)) {
    throw new HttpRefusal(405, `${url.pathname} takes ${allowed.Allow}, not ${method}.`, allowed);
  }
  const subpath = url.pathname.slice(page.path.length).replace(/\/$/, '').split('/').slice(1).map(decode);
  const reply = await page.answer({ subpath, query: url.searchParams, headers, caller });
  return method === 'OPTIONS' ? { ...reply, headers: allowed } : reply;
}

function decode(segment: string): string {
  try {
    return decodeURIComponent(segment);
  } catch {
    throw new HttpRefusal(400, `${JSON.stringify(segment)} in the path is not percent-encoded UTF-8.`);
  }
}
