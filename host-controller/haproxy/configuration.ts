// The text of haproxy.cfg. Its paths are relative to the private folder, since a socket's may have only 107 bytes.
import { createHash } from 'node:crypto';
import type { HaproxySpec, RouteSpec } from '../../shared/spec/haproxy.ts';
import type { SocketAddress } from '../../shared/topology/topology.ts';
import type { Member } from './members.ts';
import { type Pool, poolName, seatName } from './names.ts';

/** A server that is added at run time inherits nothing, so each is given these. */
export const CHECKS =
  'check inter 2s fastinter 500ms downinter 500ms rise 1 fall 3 observe layer4 error-limit 3 on-error mark-down';

/** Tells a worker that the next stop is a reload. */
export const ANNOUNCE_SUCCESSOR = 'add acl #1 yes';

const RELAY_ID = 9;

/** `mark` is what `show info` gives back as the description. */
export function configurationOf(
  spec: HaproxySpec,
  membersOf: (pool: Pool) => readonly Member[],
  mark: string,
): string {
  const sections = [
    ['# Written by Reeve at each start and reload. Change the profile, not this file.'],
    globals(spec, mark),
    defaults(spec),
    frontend(spec),
    [
      'backend unrouted',
      'http-request return status 404 content-type text/plain string "No route matches.\\n"',
    ],
    ['backend successor', 'server next unix@relay.sock'],
    ...poolsOf(spec).map((pool) => backend(pool, membersOf(pool))),
  ];
  return sections.map((lines) => `${lines.join('\n    ')}\n`).join('\n');
}

/** The same for two specs unless it takes a reload to get from one to the other. */
export function markOf(spec: HaproxySpec): string {
  return digest(configurationOf(spec, () => [], 'none'));
}

export function digest(data: string | Uint8Array): string {
  return createHash('sha256').update(data).digest('hex').slice(0, 16);
}

function poolsOf({ routes }: HaproxySpec): Pool[] {
  return [...new Map(routes.map((route) => [poolName(route), route])).values()];
}

/** HAProxy takes the last colon for the port's, so an IPv6 address needs no brackets. */
export function addressWord({ address, port }: SocketAddress): string {
  return word(`${address}:${port}`);
}

function globals({ maxConnections, user }: HaproxySpec, mark: string): string[] {
  return [
    'global',
    `description ${mark}`,
    `maxconn ${maxConnections}`,
    ...(user ? [`uid ${user.uid}`, `gid ${user.gid}`] : []),
    'no strict-limits',
    // Else a second HAProxy could bind the same port, and get half of the requests.
    'noreuseport',
    'stats socket unix@admin.sock mode 600 level admin expose-fd listeners',
  ];
}

function defaults({ responseTimeout }: HaproxySpec): string[] {
  return [
    'defaults',
    'mode http',
    // With no idle connection to a server, none can be reused just as that server closes it.
    'option http-server-close',
    'option redispatch 1',
    'retries 3',
    'retry-on conn-failure empty-response',
    'timeout connect 3s',
    'timeout client 60s',
    'timeout http-request 60s',
    `timeout server ${Math.min(Math.ceil(responseTimeout), 2 ** 31 - 1)}ms`,
    'timeout tunnel 1h',
  ];
}

/**
 * A worker that is replaced keeps each idle connection for one more request, since closing it could lose
 * one. It can no longer be told of servers, so it relays that request to its successor.
 */
function frontend({ http, https, routes, accessLog, user }: HaproxySpec): string[] {
  return [
    'frontend requests',
    `bind ${addressWord(http)} id 1`,
    ...(https ? [`bind ${addressWord(https)} id 2 ssl crt ${word(https.certificate)} alpn h2,http/1.1`] : []),
    `bind unix@relay.sock id ${RELAY_ID} mode 600${user ? ` uid ${user.uid}` : ''}`,
    'log stdout format raw daemon',
    'option httplog',
    'option dontlognull',
    ...(accessLog ? [] : ['option dontlog-normal']),
    'option idle-close-on-response',
    `acl relayed so_id ${RELAY_ID}`,
    'acl succeeded str(yes) -u 1 -m str',
    'http-request del-header Forwarded',
    'http-request set-header X-Forwarded-For %[src] unless relayed',
    'http-request set-header X-Forwarded-Proto %[ssl_fc,iif(https,http)] unless relayed',
    'http-request set-var(txn.host) req.hdr(host),field(1,:),lower,rtrim(.)',
    'use_backend successor if { stopping } succeeded',
    ...routes.toSorted(bySpecificity).flatMap(rulesOf),
    ...(routes.some(isDefault) ? [] : ['default_backend unrouted']),
  ];
}

function isDefault({ host, path }: RouteSpec): boolean {
  return host === undefined && path === undefined;
}

/** The host counts first: a whole name, then the longest wildcard. Then the longest path. */
function bySpecificity(a: RouteSpec, b: RouteSpec): number {
  const rank = ({ host = '' }: RouteSpec): number =>
    host === '' || host.startsWith('*') ? host.length : Number.MAX_SAFE_INTEGER;
  return rank(b) - rank(a) || (b.path?.length ?? 0) - (a.path?.length ?? 0);
}

function rulesOf(route: RouteSpec): string[] {
  if (isDefault(route)) return [`default_backend ${poolName(route)}`];
  const { host, path } = route;
  const name = host?.startsWith('*') ? `end -- ${word(host.slice(1))}` : `str -- ${word(host ?? '')}`;
  const rule = `use_backend ${poolName(route)} if${host ? ` { var(txn.host) -m ${name} }` : ''}`;
  if (path === undefined) return [rule];
  // A servlet container may put `;jsessionid=` right after the path.
  return [`${rule} { path ${word(path)} }`, `${rule} { path_beg ${word(`${path}/`)} ${word(`${path};`)} }`];
}

function backend(pool: Pool, members: readonly Member[]): string[] {
  // Only a dynamic cookie can be given to a server at run time. Its value is the same on every balancer.
  const key = digest(poolName(pool));
  const cookie = [
    `cookie REEVE_${key.slice(0, 8)} insert indirect nocache httponly dynamic`,
    `dynamic-cookie-key ${key}`,
  ];
  return [
    `backend ${poolName(pool)}`,
    'balance roundrobin',
    // A request that was never sent is retried whatever its method.
    'http-request disable-l7-retry unless { method GET HEAD OPTIONS }',
    ...(pool.sticky ? cookie : []),
    ...members.map(
      (member) =>
        `server ${seatName(member)} ${addressWord(member)} ${CHECKS}${member.isReady ? '' : ' disabled'}`,
    ),
  ];
}

/** One word of the file, in which no quote, space, `#` or `$` has a meaning. */
function word(text: string): string {
  return text.replace(/[^\w./:-]/gu, (character) =>
    [...Buffer.from(character)].map((byte) => `\\x${byte.toString(16).padStart(2, '0')}`).join(''),
  );
}
