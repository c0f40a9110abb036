import type { Availability, ServerEndpoint, Topology } from '../../topology/topology.ts';
import { HttpRefusal } from '../http/exchange.ts';

const STATES: readonly string[] = [
  'ready',
  'starting',
  'draining',
  'suspended',
  'failed',
  'stopped',
] satisfies Availability[];
const PARAMETERS = ['host', 'group', 'deployment', 'state'];

export type Filter = (topology: Topology) => Topology;

/** A mistyped filter is refused, since it would otherwise give every server, or none. `more` are the page's own. */
export function filterOf(query: URLSearchParams, more: readonly string[] = []): Filter {
  const known = [...PARAMETERS, ...more];
  for (const [name, value] of query) {
    if (!known.includes(name)) throw unknown('parameter', name, known);
    if (value === '') throw new HttpRefusal(400, `The parameter ${name} needs a value.`);
  }
  const [hosts, groups, names] = [query.getAll('host'), query.getAll('group'), query.getAll('deployment')];
  const states = query.getAll('state').flatMap((list) => list.split(','));
  for (const state of states) if (!STATES.includes(state)) throw unknown('state', state, STATES);

  function narrow(server: ServerEndpoint): ServerEndpoint[] {
    if (!admits(groups, server.group)) return [];
    if (names.length === 0) return admits(states, server.state) ? [server] : [];
    const deployments = server.deployments.filter(
      ({ name, runtimeName, state }) =>
        (names.includes(name) || names.includes(runtimeName)) && admits(states, state),
    );
    return deployments.length > 0 ? [{ ...server, deployments }] : [];
  }

  return (topology) => ({
    ...topology,
    hosts: topology.hosts
      .filter(({ name }) => admits(hosts, name))
      .map((host) => (host.servers ? { ...host, servers: host.servers.flatMap(narrow) } : host)),
  });
}

export function unknown(what: string, given: string, known: readonly string[]): HttpRefusal {
  return new HttpRefusal(
    400,
    `There is no ${what} ${JSON.stringify(given)}. Use one of: ${known.join(', ')}.`,
  );
}

function admits(wanted: readonly string[], value: string): boolean {
  return wanted.length === 0 || wanted.includes(value);
}
