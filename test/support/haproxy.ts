import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { findProgram } from '../../host-controller/haproxy/program.ts';
import { zip } from './archives.ts';
import { startDomain } from './domain.ts';
import { need } from './needs.ts';

export { send, startLoad } from './load.ts';

/** `REEVE_TEST_HAPROXY` names another version to test with. */
export const HAPROXY = findProgram(process.env.REEVE_TEST_HAPROXY ?? 'haproxy', process.env);

export function needHaproxy(context) {
  need(context, HAPROXY !== undefined, 'HAProxy');
}

/**
 * An app that reads each request whole, waits for `?ms=N` or for the file `?until=PATH`, and answers
 * `{ version, server, headers }`. SIGTERM ends it at once, so only draining saves its requests.
 * `failEvery: 5` answers 500 to a fifth of the requests below `/work`, which no health check asks for.
 */
export function shop(version, { brokenOn = [], before = '', failEvery = 0 } = {}) {
  return zip({
    'package.json': JSON.stringify({ version, main: 'server.cjs' }),
    'server.cjs': `
      const { env } = process;
      const server = env.REEVE_SERVER_NAME;
      if (${JSON.stringify(brokenOn)}.includes(server)) throw new Error('broken on purpose');
      ${before}
      let count = 0;
      require('node:http')
        .createServer((request, response) => {
          const { url, headers } = request;
          if (url.startsWith('/work') && ++count % ${failEvery} === 0) response.statusCode = 500;
          const answer = () => response.end(JSON.stringify({ version: ${JSON.stringify(version)}, server, headers }));
          const until = /until=(.+)/.exec(url)?.[1];
          const held = () => (!until || require('node:fs').existsSync(until) ? answer() : setTimeout(held, 20));
          request.resume().on('end', () => setTimeout(held, Number(/ms=(\\d+)/.exec(url)?.[1] ?? 0)));
        })
        .listen(env.PORT, env.HOST);`,
  });
}

/**
 * `startDomain`, in which the servers of group `l` are balancers: `{ master: ['a1', 'l1'], slave: ['a2'] }`.
 * `routes` are by name, and `balancer` holds attributes of their runtime subsystem. `deploy` and `replace`
 * take `shop` as `app.zip` to the other groups. `port` is the first balancer's.
 */
export async function startBalancedDomain(
  layout,
  { routes = { all: { group: 'a' } }, balancer = {}, edit = (xml) => xml, ...options } = {},
) {
  const servers = Object.values(layout).flat().sort();
  const groups = [...new Set(servers.map((server) => server[0]))].filter((group) => group !== 'l');
  const settings = { type: 'haproxy', binary: HAPROXY, 'min-healthy-time': '50ms', ...balancer };
  const profile = `    <profile name="balancer">
            <subsystem xmlns="urn:reeve:runtime:1.0" ${attributesOf(settings)}>
                ${Object.entries(routes)
                  .map(([name, route]) => `<route ${attributesOf({ name, ...route })}/>`)
                  .join('\n                ')}
            </subsystem>
        </profile>
    </profiles>`;
  const withBalancer = (xml) =>
    xml.replace('</profiles>', () => profile).replace('"l" profile="default"', '"l" profile="balancer"');
  const domain = await startDomain(layout, { ...options, edit: (xml) => edit(withBalancer(xml)) });
  const port = domain.portOf(servers.find((server) => server[0] === 'l'));

  return Object.assign(domain, {
    port,

    async deploy(version, shopOptions = {}, more = '') {
      writeFileSync(join(domain.folder, 'app.zip'), await shop(version, shopOptions));
      return domain.cli(`deploy app.zip --force --server-groups=${groups.join(',')} ${more}`);
    },

    async replace(version, shopOptions = {}, plan = undefined, onProgress = undefined) {
      const content = [{ bytes: await shop(version, shopOptions) }];
      const headers = plan ? { 'operation-headers': { 'rollout-plan': plan } } : {};
      return domain.execute(
        '/:full-replace-deployment',
        { name: 'app.zip', content, ...headers },
        onProgress,
      );
    },

    /** The servers of a route, as that balancer's HAProxy sees them. */
    routed(route = 'all', server = 'l1') {
      const host = Object.keys(layout).find((name) => layout[name].includes(server));
      const address = `/host=${host}/server=${server}/subsystem=runtime/route=${route}`;
      return domain.must(`${address}:read-attribute`, { name: 'servers' });
    },

    /** Waits until just these servers are in rotation, as in `'a1 a2'`. */
    async inRotation(names, route = 'all', server = 'l1') {
      const up = async () =>
        ((await domain.routed(route, server)) ?? []).flatMap((it) => (it.state === 'up' ? it.server : []));
      await expect.poll(async () => (await up()).sort().join(' ')).toBe(names);
    },
  });
}

function attributesOf(attributes) {
  return Object.entries(attributes)
    .map(([name, value]) => `${name}="${value}"`)
    .join(' ');
}
