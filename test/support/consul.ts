// A stand-in for a Consul agent. It takes only what the agent's HTTP API is documented to take.
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { freePorts } from './ports.ts';

const isText = (value) => typeof value === 'string';
const isDuration = (value) => /^(\d+(ms|s|m|h))+$/.test(value);
const isMeta = ([key, value]) =>
  /^[\w-]{1,128}$/.test(key) &&
  !key.startsWith('consul-') &&
  isText(value) &&
  Buffer.byteLength(value) <= 512;

const CHECK = {
  TCP: (value) => /^([^:]+|\[.+\]):\d+$/.test(value),
  Interval: isDuration,
  Timeout: isDuration,
  Status: (value) => ['passing', 'warning', 'critical'].includes(value),
  DeregisterCriticalServiceAfter: isDuration,
};

const SERVICE = {
  ID: isText,
  // Consul takes other names, but its DNS then cannot find them.
  Name: (value) => /^[a-z\d]([a-z\d-]{0,61}[a-z\d])?$/i.test(value),
  Tags: (value) => Array.isArray(value) && value.every(isText),
  Address: (value) => isText(value) && !['0.0.0.0', '::', '[::]'].includes(value),
  Port: (value) => Number.isInteger(value) && value >= 0 && value <= 65535,
  Meta: (value) => Object.keys(value).length <= 64 && Object.entries(value).every(isMeta),
  Check: (value) => !faultIn(value, CHECK, ['TCP', 'Interval']),
};

function faultIn(object, rules, required) {
  const missing = required.find((key) => !object[key]);
  return missing ?? Object.keys(object).find((key) => !rules[key]?.(object[key]));
}

/** With a `token`, it has ACLs, and that token may write the services that `mayWrite` names. */
export async function startConsul({ token, mayWrite = () => true } = {}) {
  const port = await freePorts();
  const agent = {
    address: `127.0.0.1:${port}`,
    token,
    services: new Map(),
    /** As `+ID` and `-ID`. */
    writes: [],
    requests: 0,
    /** Each request waits for this before it has its effect. */
    gate: undefined,
    ids: () => [...agent.services.keys()].sort(),
    start: () => once(server.listen(port, '127.0.0.1'), 'listening'),
    stop: () => new Promise((closed) => server.close(closed).closeAllConnections()),
  };

  function answer({ method, url, headers }, body) {
    const given = headers['x-consul-token'];
    if (agent.token && given && given !== agent.token) return [403, 'ACL not found'];
    const may = (name) => !agent.token || (given === agent.token && mayWrite(name));
    const path = new URL(url, 'http://agent').pathname;
    const id = /^\/v1\/agent\/service\/deregister\/(.+)/.exec(path)?.[1];
    const wanted =
      path === '/v1/agent/services' ? 'GET' : (id || path === '/v1/agent/service/register') && 'PUT';
    if (!wanted) return [404, 'Invalid URL path'];
    if (method !== wanted) return [405, `method ${method} not allowed`];
    if (method === 'GET') {
      const listed = [...agent.services.values()]
        .filter(({ Name }) => may(Name))
        .map(({ ID, Name, Tags = [], Meta = {}, Address = '', Port = 0 }) => {
          const usual = { Weights: { Passing: 1, Warning: 1 }, EnableTagOverride: false, Datacenter: 'dc1' };
          return [ID, { ID, Service: Name, Tags, Meta, Address, Port, ...usual }];
        });
      return [200, JSON.stringify(Object.fromEntries(listed))];
    }
    const service = id ? agent.services.get(id) : JSON.parse(body);
    if (!service) return [404, `Unknown service ID "${id}"`];
    const fault = !id && faultIn(service, SERVICE, ['Name']);
    if (fault) return [400, `Invalid ${fault}`];
    if (!may(service.Name)) return [403, 'Permission denied'];
    if (id) agent.services.delete(id);
    else agent.services.set(service.ID, service);
    agent.writes.push(`${id ? '-' : '+'}${service.ID}`);
    return [200, ''];
  }

  const server = createServer(async (request, response) => {
    const body = await text(request).catch(() => undefined);
    if (body === undefined) return;
    agent.requests++;
    await agent.gate;
    const [status, reply] = answer(request, body);
    response.writeHead(status).end(reply);
  });
  await agent.start();
  onTestFinished(agent.stop);
  return agent;
}
