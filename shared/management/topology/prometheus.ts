import { endpointText } from '../../security/endpoint.ts';
import type { DeploymentEndpoint, Endpoint, ServerEndpoint, Topology } from '../../topology/topology.ts';

export const SCHEMES = ['http', 'https'] as const;
export type Scheme = (typeof SCHEMES)[number];

/** An item of Prometheus's HTTP service discovery. */
export interface TargetGroup {
  readonly targets: readonly string[];
  readonly labels: Readonly<Record<string, string>>;
}

/** One target for each address, so deployments that share a listener are scraped once. */
export function targetGroups({ hosts }: Topology, scheme: Scheme): TargetGroup[] {
  return hosts.flatMap(({ servers = [], connected }) =>
    servers.flatMap((server) =>
      [...listenersOf(server, scheme)].map(([target, deployments]) => ({
        targets: [target],
        labels: { __scheme__: scheme, ...labelsOf(server, deployments, connected) },
      })),
    ),
  );
}

/** What has failed is still a target, so that `up` shows it. What an operator has stopped is not. */
function listenersOf(server: ServerEndpoint, scheme: Scheme): Map<string, DeploymentEndpoint[]> {
  const listeners = new Map<string, DeploymentEndpoint[]>();
  const add = ({ state, [scheme]: socket }: Endpoint, deployments: DeploymentEndpoint[]): void => {
    if (!socket || state === 'stopped') return;
    const target = endpointText(socket.address, socket.port);
    listeners.set(target, [...(listeners.get(target) ?? []), ...deployments]);
  };
  // A scrape of a balancer would reach some server behind it.
  if (server.runtime === 'wildfly') add(server, []);
  for (const deployment of server.deployments) add(deployment, [deployment]);
  return listeners;
}

/** What changes during a server's life is a `__meta_` label, since a new label value begins a new series. */
function labelsOf(
  { host, server, group, runtime, state }: ServerEndpoint,
  deployments: readonly DeploymentEndpoint[],
  connected: boolean,
): Record<string, string> {
  const only = deployments.length === 1 ? deployments[0] : undefined;
  return {
    host,
    group,
    server,
    __meta_reeve_runtime: runtime ?? '',
    __meta_reeve_state: only?.state ?? state,
    __meta_reeve_connected: String(connected),
    __meta_reeve_deployments: ['', ...deployments.map(({ name }) => name), ''].join(','),
    ...(only && { __meta_reeve_deployment: only.name }),
    ...(only?.version !== undefined && { __meta_reeve_version: only.version }),
  };
}
