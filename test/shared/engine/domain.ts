import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { HOST } from '../../../shared/definitions/host.ts';
import { kindOf, runOperation } from '../../../shared/engine/engine.ts';
import { parseOperation } from '../../../shared/engine/request.ts';
import { validateTree } from '../../../shared/engine/validate.ts';
import { hostOf } from '../../../shared/model/address.ts';
import { OperationError } from '../../../shared/model/operation.ts';
import { resourceAt, withResource } from '../../../shared/model/resource.ts';
import { readMachine } from '../../../shared/spec/read-machine.ts';
import { ContentRepository } from '../../../shared/storage/content.ts';
import { readConfiguration } from '../../../shared/xml/configuration.ts';
import { scratchFolder } from '../../support/folders.ts';

const DOMAIN_XML = `<domain xmlns="urn:jboss:domain:20.0">
  <profiles>
    <profile name="base"><subsystem xmlns="urn:example:mail:1.0"/></profile>
    <profile name="apps" includes="base"/>
  </profiles>
  <interfaces><interface name="public"/></interfaces>
  <socket-binding-groups>
    <socket-binding-group name="ports" default-interface="public">
      <socket-binding name="http" port="8080"/>
    </socket-binding-group>
  </socket-binding-groups>
  <server-groups>
    <server-group name="web" profile="apps">
      <jvm name="small"><heap size="32m"/></jvm>
      <socket-binding-group ref="ports"/>
    </server-group>
    <server-group name="jobs" profile="apps"><socket-binding-group ref="ports"/></server-group>
  </server-groups>
</domain>`;

const hostXml = (servers) => `<host xmlns="urn:jboss:domain:20.0">
  <management><management-interfaces>
    <http-interface><socket interface="public" port="9990"/></http-interface>
  </management-interfaces></management>
  <domain-controller><local/></domain-controller>
  <interfaces><interface name="public"><inet-address value="127.0.0.1"/></interface></interfaces>
  <servers>${servers}</servers>
</host>`;

const HOSTS = {
  one: hostXml('<server name="w1" group="web"/><server name="j1" group="jobs" auto-start="${auto:false}"/>'),
  two: hostXml('<server name="w2" group="web"/>'),
};

/** `/a=b:name` with its parameters. */
export function operation(target, parameters = {}) {
  const colon = target.lastIndexOf(':');
  return parseOperation({
    operation: target.slice(colon + 1),
    address: target.slice(0, colon),
    ...parameters,
  });
}

/**
 * A master and the hosts `one` and `two`, with no network and no processes between them. A change is
 * validated and saved to its file, as a controller does it.
 */
export function startDomain() {
  const files = { domain: readConfiguration(Buffer.from(DOMAIN_XML), 'domain.xml', DOMAIN) };
  for (const [name, xml] of Object.entries(HOSTS))
    files[name] = readConfiguration(Buffer.from(xml), 'host.xml', HOST);
  const servers = pretendServers();
  const silent = new Set();
  const shared = {
    caller: { user: 'admin', realm: 'ManagementRealm', origin: '127.0.0.1' },
    machine: readMachine(new Map([['offset', '7']])),
    content: new ContentRepository(scratchFolder()),
  };
  const scopeOf = (hostName) => ({
    ...shared,
    controller: { hostName, master: hostName === 'one', adminOnly: false },
  });
  const mounted = (host) => withResource(files.domain.tree, [['host', host]], files[host].tree);

  async function onHost(host, step) {
    if (silent.has(host)) throw new OperationError('It did not answer in time.');
    const before = mounted(host);
    const { tree, ...answer } = await runOperation(DOMAIN, before, step, { ...scopeOf(host), servers });
    if (tree) {
      validateTree(DOMAIN, tree, before);
      files[host] = files[host].withTree(resourceAt(tree, [['host', host]]));
    }
    return answer;
  }
  const scope = { ...scopeOf('one'), hosts: { names: () => Object.keys(HOSTS), execute: onHost } };

  /** Runs steps on the domain as one change, and gives the last one's answer. */
  async function batch(...steps) {
    let outcome = { tree: files.domain.tree };
    for (const step of steps) {
      outcome = { tree: outcome.tree, ...(await runOperation(DOMAIN, outcome.tree, step, scope)) };
    }
    const { tree, ...answer } = outcome;
    validateTree(DOMAIN, tree, files.domain.tree);
    files.domain = files.domain.withTree(tree);
    return answer;
  }

  function run(target, parameters) {
    const step = operation(target, parameters);
    const host = hostOf(step.address);
    return host in HOSTS && kindOf(DOMAIN, step) === 'write' ? onHost(host, step) : batch(step);
  }

  const read = async (target, parameters) => (await run(target, parameters)).result;
  const get = (address, name) => read(`${address}:read-attribute`, { name });
  const set = (address, name, value) => run(`${address}:write-attribute`, { name, value });
  return { run, batch, read, get, set, files, scope, servers, silent, mounted };
}

export function warningsOf(answer) {
  return (answer.headers?.warnings ?? []).map(({ warning }) => warning);
}

function pretendServers() {
  const states = new Map();
  const [broken, outdated] = [new Set(), new Set()];
  const start = async (name, blocking) => {
    states.set(name, broken.has(name) ? 'failed' : blocking ? 'started' : 'starting');
    if (broken.has(name)) throw new OperationError('It exited with code 1.');
  };
  return {
    broken,
    outdated,
    status: (name) => ({
      state: states.get(name) ?? 'stopped',
      deployments: [],
      restartRequired: outdated.has(name),
    }),
    isDrained: () => false,
    start,
    restart: (name, blocking) => (outdated.delete(name), start(name, blocking)),
    stop: async (name, blocking) => void states.set(name, blocking ? 'stopped' : 'stopping'),
    kill: async (name) => void states.set(name, 'stopped'),
  };
}
