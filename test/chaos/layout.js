/** A server's first letter is its group. */
const SERVERS_BY_HOST = {
  master: ['a1', 'b1'],
  slave1: ['a2', 'b2'],
  slave2: ['a3', 'a4'],
  slave3: ['b3'],
};

export const HOSTS = Object.keys(SERVERS_BY_HOST);
export const SLAVES = HOSTS.slice(1);
export const SERVERS = Object.values(SERVERS_BY_HOST).flat();
export const GROUPS = ['a', 'b'];
/** A third group, and its one server on each host. They never run, so their writes wait for no rollout. */
export const SPARE = 'spare';

export const MANAGEMENT_PORT = 9990;
export const HTTP_PORT = 8080;
export const HEARTBEAT = { interval: 250, timeout: 2000 };

/** The longest wait for anything. Only a domain that is stuck takes so long, even on a busy machine. */
export const PATIENCE = 120_000;

/** These addresses exist only in the run's own namespaces, which have no route to anywhere else. */
export const OBSERVER_ADDRESS = '10.77.0.1';
export const addressOf = (host) => `10.77.0.${10 + HOSTS.indexOf(host)}`;

export const groupOf = (server) => server[0];
export const hostOf = (server) => HOSTS.find((host) => SERVERS_BY_HOST[host].includes(server));
export const serversOn = (host) => SERVERS_BY_HOST[host];
export const serversIn = (group) => SERVERS.filter((server) => groupOf(server) === group);
export const portOffsetOf = (server) => SERVERS.indexOf(server);
