import type { TopologySource } from '../topology/topology.ts';
import { HttpRefusal } from './http/exchange.ts';
import { jsonPage, type MountedPage, type Page } from './pages.ts';

/** One thing that a controller needs to be ready. Anyone can read `data`. */
export interface HealthCheck {
  readonly name: string;
  readonly isUp: boolean;
  readonly data?: Readonly<Record<string, string | number | boolean>>;
}

/** A controller that answers is alive. */
const LIVE: HealthCheck = { name: 'live', isUp: true };

/** The controller's own health, in the form of MicroProfile Health. */
export function healthPages(started: () => HealthCheck, ready: () => readonly HealthCheck[]): MountedPage[] {
  const checks: Record<string, () => readonly HealthCheck[]> = {
    '/health': () => [LIVE, started(), ...ready()],
    '/health/live': () => [LIVE],
    '/health/started': () => [started()],
    '/health/ready': () => [started(), ...ready()],
  };
  return Object.entries(checks).map(([path, run]) => ({
    path,
    access: 'anyone',
    answer: () => report(run()),
  }));
}

function report(checks: readonly HealthCheck[]): Page {
  const word = (isUp: boolean): string => (isUp ? 'UP' : 'DOWN');
  const areUp = checks.every(({ isUp }) => isUp);
  return jsonPage(areUp ? 200 : 503, {
    status: word(areUp),
    checks: checks.map(({ name, isUp, data }) => ({ name, status: word(isUp), data })),
  });
}

/** Tells a balancer whether to send requests to a server of this host. It needs no account, so it lists nothing. */
export function serverHealthPage(ownHost: TopologySource): MountedPage {
  return {
    path: '/health/servers',
    hasSubpaths: true,
    access: 'anyone',
    answer({ subpath: [name, deployment, ...rest] }) {
      if (name === undefined || rest.length > 0) {
        throw new HttpRefusal(404, 'Ask for /health/servers/SERVER or /health/servers/SERVER/DEPLOYMENT.');
      }
      const { hosts } = ownHost.current();
      if (hosts.some(({ servers }) => !servers)) return { status: 503, text: 'starting\n' };
      const servers = hosts.flatMap((host) => host.servers ?? []);
      const server = servers.find((each) => each.server === name);
      if (!server) {
        throw new HttpRefusal(404, `This host has no server ${name}. Each host answers for its own.`);
      }
      const { deployments } = server;
      const asked =
        deployment === undefined
          ? server
          : (deployments.find((each) => each.name === deployment) ??
            deployments.find((each) => each.runtimeName === deployment));
      if (!asked && server.state === 'ready') {
        throw new HttpRefusal(404, `The server ${name} runs no deployment ${deployment}.`);
      }
      // A server that is not ready may not list its deployments.
      const { state } = asked ?? server;
      return { status: state === 'ready' ? 200 : 503, text: `${state}\n` };
    },
  };
}
