import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import type { Logger } from 'pino';
import { messageOf, Refusal } from '../../errors.ts';
import type { Caller } from '../../model/scope.ts';
import type { Audit } from '../../security/audit.ts';
import type { Doorkeeper } from '../../security/doorkeeper.ts';
import { whenTokenEnds } from '../../security/tokens/ending.ts';
import type { Listener } from '../../spec/controller-settings.ts';
import { toJson } from '../../values/json.ts';
import { withConstantHeaders } from '../constant-headers.ts';
import { HOW_TO_ASK, resemblesDryRun } from '../dry-requests.ts';
import type { Management } from '../management.ts';
import type { MountedPage } from '../pages.ts';
import { HttpRefusal, type Reply, statusOf } from './exchange.ts';
import { httpGuard } from './guard.ts';
import { limitIdleness, noteLogin } from './idleness.ts';
import { checkHost, crossOriginHeaders, isPreflight } from './origins.ts';
import { findPage, PAGE_METHODS, readPage } from './page-routes.ts';
import { refuseOtherProtocols } from './protocols.ts';
import { findRoute, urlOf } from './routes.ts';
import { noteTurnedAway } from './turned-away.ts';

export interface HttpSettings {
  readonly management: Management;
  readonly pages?: readonly MountedPage[];
  readonly arePagesOpen?: boolean;
  readonly doorkeeper: Doorkeeper;
  readonly audit?: Audit;
  readonly listener: Listener;
  /** Milliseconds that a client may take over its headers, or pause in a body that was refused. */
  readonly patience: number;
  readonly log: Logger;
}

export interface HttpApi {
  serve(socket: Socket): void;
  close(): void;
}

/** The HTTP API, for connections that a management port has accepted. */
export function httpApi(settings: HttpSettings): HttpApi {
  const { management, listener, patience, log, pages = [], arePagesOpen } = settings;
  const { doorkeeper } = settings;
  const { openness } = doorkeeper;
  const responses = new WeakMap<IncomingMessage, ServerResponse>();
  const guard = httpGuard(doorkeeper, listener.realm);

  /** A stream or an upload does not outlast the token that began it. */
  async function callerOf(request: IncomingMessage, target: 'api' | 'page'): Promise<Caller> {
    const caller = await guard(request, target);
    noteLogin(request);
    const response = responses.get(request);
    if (response && !response.destroyed) {
      response.once(
        'close',
        whenTokenEnds(caller, () => response.destroy()),
      );
    }
    return caller;
  }

  async function answer(request: IncomingMessage, inviteBody: () => void): Promise<Reply> {
    let headers: Reply['headers'];
    try {
      const url = urlOf(request);
      const page = findPage(pages, url);
      const isPublic = page !== undefined && (page.access === 'anyone' || arePagesOpen);
      // A balancer's check may carry the name of the site that it balances.
      if (openness === 'anyone' && !isPublic) checkHost(request, listener);
      headers = crossOriginHeaders(request, listener);
      if (headers && isPreflight(request)) return { status: 200, headers };
      refuseOtherProtocols(request, log);
      const { method = '' } = request;
      const own =
        PAGE_METHODS.includes(method) && management.openPage?.(url.pathname, request.headers.accept);
      if (own) return { ...(await own), headers };
      const caller = page && !isPublic ? await callerOf(request, 'page') : undefined;
      const reply = await (page ? readPage(page, request, url, caller) : operate(request, url, inviteBody));
      return { ...reply, headers: { ...headers, ...reply.headers } };
    } catch (error) {
      if (!(error instanceof Refusal)) log.error({ err: error }, `An HTTP request to ${request.url} failed`);
      noteTurnedAway(error, request, settings.audit);
      const reply = failure(error);
      return { ...reply, headers: { ...headers, ...reply.headers } };
    }
  }

  async function operate(request: IncomingMessage, url: URL, inviteBody: () => void): Promise<Reply> {
    const route = findRoute(request.method ?? '', url.pathname, pages);
    const caller = await callerOf(request, 'api');
    if (request.method === 'POST') refuseMisplacedDryRun(request, url);
    return route({ request, url, caller, management, inviteBody });
  }

  function serve(request: IncomingMessage, response: ServerResponse, inviteBody: () => void): void {
    responses.set(request, response);
    answer(request, inviteBody)
      .then((reply) => send(reply, request, response, settings))
      .catch((error: unknown) => {
        log.error({ err: error }, `The answer to an HTTP request to ${request.url} could not be sent`);
        response.destroy();
      });
  }

  const server = createServer({
    // An upload or a rollout takes as long as it takes.
    requestTimeout: 0,
    headersTimeout: patience,
    connectionsCheckingInterval: patience,
    keepAliveTimeout: 60_000,
  });
  limitIdleness(server, patience);
  server.on('request', (request, response) => serve(request, response, () => undefined));
  server.on('checkContinue', (request, response) => serve(request, response, () => response.writeContinue()));
  // Node enforces `headersTimeout` only from this event on, and this server never listens itself.
  server.emit('listening');

  return {
    serve(socket) {
      server.emit('connection', socket);
      socket.resume();
    },
    close: () => void server.close(),
  };
}

/** Other HTTP headers and query parameters are passed over. With this one, the change would be made. */
function refuseMisplacedDryRun({ headers }: IncomingMessage, { searchParams }: URL): void {
  const name = [...Object.keys(headers), ...searchParams.keys()].find(resemblesDryRun);
  if (name)
    throw new HttpRefusal(400, `${name} is neither an HTTP header nor a query parameter. ${HOW_TO_ASK}`);
}

function failure(error: unknown): Reply {
  const body = { outcome: 'failed', 'failure-description': messageOf(error) };
  return error instanceof HttpRefusal
    ? { status: error.status, headers: error.headers, body }
    : { status: statusOf(error), body };
}

function send(
  reply: Reply,
  request: IncomingMessage,
  response: ServerResponse,
  { patience, listener }: HttpSettings,
): void {
  const body = Buffer.from(reply.body === undefined ? (reply.text ?? '') : toJson(reply.body, reply.pretty));
  const stream = request.method === 'GET' ? reply.stream : undefined;
  const headers = {
    ...reply.headers,
    'Content-Type':
      reply.type ?? `${reply.body === undefined ? 'text/plain' : 'application/json'}; charset=utf-8`,
    // The second header keeps nginx from holding a stream back.
    ...(stream ? { Connection: 'close', 'X-Accel-Buffering': 'no' } : { 'Content-Length': body.length }),
    'Cache-Control': 'no-store',
    'X-Content-Type-Options': 'nosniff',
    'X-Frame-Options': 'SAMEORIGIN',
  };
  response.writeHead(reply.status, withConstantHeaders(headers, listener.headers, request.url));
  if (stream) {
    // A reader that left while it was being admitted has had its `close` already.
    if (request.socket.destroyed) return;
    request.resume();
    response.write(body);
    return stream(response);
  }
  if (request.complete || request.destroyed) {
    request.resume();
    response.end(body);
    return;
  }
  // Many clients read nothing until they have sent everything. Hanging up on one would lose the answer.
  response.write(body);
  request.setTimeout(patience);
  request.once('end', () => response.end()).resume();
}
