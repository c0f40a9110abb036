import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, vi } from 'vitest';
import { HOME } from '../../shared/installation.ts';
import { connect } from '../../shared/management/client.ts';
import { app } from './app.ts';
import { answerOf, cli, launch } from './controllers.ts';
import { scratchFolder } from './folders.ts';
import { freePorts } from './ports.ts';

/**
 * Starts real controllers for `{ master: ['a1', 'b1'], slave: ['a2'] }`, and waits for their servers.
 * A server's first letter is its group. `runtime` holds attributes of the runtime subsystem,
 * `env` the controllers' variables, and `edit` rewrites `domain.xml`.
 */
export async function startDomain(layout, { runtime = {}, flags = [], env = {}, edit = (xml) => xml } = {}) {
  const folder = scratchFolder();
  const hosts = Object.keys(layout);
  const servers = Object.values(layout).flat().sort();
  const first = await freePorts(hosts.length + servers.length + 1);
  const managementPort = (host) => first + hosts.indexOf(host);
  const portOf = (server) => first + hosts.length + servers.indexOf(server);
  const hostOf = (server) => hosts.find((host) => layout[host].includes(server));
  const file = (host, ...path) => join(folder, host, ...path);
  const controllers = {};
  let client;

  for (const host of hosts) {
    mkdirSync(file(host, 'configuration'), { recursive: true });
    const own = layout[host].map((server) => [server, servers.indexOf(server)]);
    writeFileSync(file(host, 'configuration/host.xml'), hostXml(host, own));
  }
  writeFileSync(
    file('master', 'configuration/domain.xml'),
    edit(domainXml(servers, first + hosts.length, runtime)),
  );

  const domain = {
    folder,
    controllers,
    file,
    portOf,
    managementPort,
    sparePort: first + hosts.length + servers.length,
    xml: (host, name) => readFileSync(file(host, 'configuration', name), 'utf8'),
    cli: (...commands) => domain.cliOn('master', ...commands),
    cliOn: (host, ...commands) =>
      cli(managementPort(host), [], { cwd: folder, stdin: 'pipe', input: commands.join('\n') }),
    execute: (target, parameters, onProgress) => client.execute(request(target, parameters), onProgress),

    /** `wait` is the text that the controller must say first; `''` waits for nothing. The rest is for `launch`. */
    async start(
      host,
      moreFlags = [],
      { wait = host === 'master' ? ' is up' : 'Registered with the master', ...options } = {},
    ) {
      controllers[host] = launch(
        [
          `-Djboss.domain.base.dir=${file(host)}`,
          `-Djboss.host.name=${host}`,
          `-Djboss.management.http.port=${managementPort(host)}`,
          '--master-address=127.0.0.1',
          `--master-port=${first}`,
          ...flags,
          ...moreFlags,
        ],
        { ...options, env: { ...env, ...options.env } },
      );
      await controllers[host].says(wait);
      if (host === 'master' && wait.includes(' is up')) await domain.reconnect();
    },

    /** Tries until the master answers, so it may follow a crash at once. */
    async reconnect() {
      client?.close();
      const attempt = () => connect({ address: '127.0.0.1', port: first });
      client = await vi.waitFor(attempt, { interval: 50, timeout: 60_000 });
    },

    async must(target, parameters) {
      const response = await domain.execute(target, parameters);
      expect(response, JSON.stringify(response['failure-description'])).toMatchObject({ outcome: 'success' });
      return response.result;
    },

    /** An attribute of `/host=H/server=S`. */
    read: (server, name) => domain.must(`/host=${hostOf(server)}/server=${server}:read-attribute`, { name }),

    /** Deploys or replaces `app.zip` on every group, through the CLI. */
    async deploy(version, options = {}, more = '') {
      writeFileSync(join(folder, 'app.zip'), await app(version, options));
      return domain.cli(`deploy app.zip --force --all-server-groups ${more}`);
    },

    /** The same for a deployment that exists, as an operation. */
    async replace(version, options = {}, plan = undefined, onProgress = undefined) {
      const content = [{ bytes: await app(version, options) }];
      const headers = plan ? { 'operation-headers': { 'rollout-plan': plan } } : {};
      return domain.execute(
        '/:full-replace-deployment',
        { name: 'app.zip', content, ...headers },
        onProgress,
      );
    },

    /** The servers by what they answer over HTTP, as in `{ v1: 'a1 a2', nothing: 'b1' }`. */
    async served(path = '/') {
      const byAnswer = {};
      for (const server of servers) {
        const answer = await answerOf(portOf(server), path);
        byAnswer[answer] = `${byAnswer[answer] ?? ''} ${server}`.trim();
      }
      return byAnswer;
    },
  };

  onTestFinished(() => client?.close());
  await Promise.all(hosts.map((host) => domain.start(host)));
  await domain.must('/:start-servers', { blocking: true });
  return domain;
}

/** `/a=b/c=d:name` as a request. */
export function request(target, parameters = {}) {
  const [path, operation] = target.split(':');
  const address = path
    .split('/')
    .filter(Boolean)
    .map((step) => Object.fromEntries([step.split('=')]));
  return { operation, address, ...parameters };
}

/** A plan that takes the groups one after another, a server at a time. */
export function rolling(...groups) {
  return {
    'in-series': groups.map((group) => ({ 'server-group': { [group]: { 'rolling-to-servers': true } } })),
  };
}

export function domainXml(servers, port, runtime) {
  const attributes = Object.entries({ 'min-healthy-time': '50ms', 'stop-timeout': '5s', ...runtime });
  const groups = [...new Set(servers.map((server) => server[0]))].map(
    (group) =>
      `<server-group name="${group}" profile="default"><socket-binding-group ref="sockets"/></server-group>`,
  );
  return `<domain xmlns="urn:jboss:domain:20.0">
    <profiles>
        <profile name="default">
            <subsystem xmlns="urn:reeve:runtime:1.0" ${attributes.map(([name, value]) => `${name}="${value}"`).join(' ')}/>
        </profile>
    </profiles>
    <interfaces><interface name="public"/></interfaces>
    <socket-binding-groups>
        <socket-binding-group name="sockets" default-interface="public">
            <socket-binding name="http" port="${port}"/>
        </socket-binding-group>
    </socket-binding-groups>
    <server-groups>
        ${groups.join('\n        ')}
    </server-groups>
</domain>
`;
}

/** The shipped template, with other servers. */
export function hostXml(host, servers) {
  const template = readFileSync(
    join(HOME, 'configuration', host === 'master' ? 'host.xml' : 'host-slave.xml'),
    'utf8',
  );
  const elements = servers.map(
    ([name, offset]) =>
      `<server name="${name}" group="${name[0]}"><socket-bindings port-offset="${offset}"/></server>`,
  );
  return template.replace(
    /<servers>.*<\/servers>/s,
    `<servers>\n        ${elements.join('\n        ')}\n    </servers>`,
  );
}
