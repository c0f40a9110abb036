import type { TrafficReport } from '../../shared/link/notices.ts';
import { ownAddress } from '../../shared/topology/addresses.ts';
import type { Balancer } from '../../shared/topology/balancer.ts';
import type { ServerEndpoint } from '../../shared/topology/topology.ts';
import type { FleetView } from '../fleet-view.ts';
import type { HostModel } from '../host-model.ts';

/** Every server that the host has or still runs. */
export function reportOf(fleet: FleetView, model: HostModel): TrafficReport {
  const used = new Set(fleet.names);
  const names = [...new Set([...model.servers.keys(), ...used])].sort();
  const servers = names.flatMap((server): ServerEndpoint[] => {
    const id = { host: model.name, server };
    const serving = used.has(server) ? fleet.server(server).serving() : undefined;
    if (serving) return [{ ...id, ...serving }];
    const group = model.servers.get(server)?.attributes.group;
    if (typeof group !== 'string') return [];
    const { state } = fleet.status(server);
    return [
      {
        ...id,
        group,
        state: state === 'starting' || state === 'failed' ? state : 'stopped',
        deployments: [],
      },
    ];
  });
  const balancers = [...balancersOf(fleet)].map(([name, balancer]) => ({
    groups: balancer.groups(),
    running: fleet.server(name).status().state === 'started',
  }));
  return { servers, address: ownAddress(model.machine), balancers };
}

/** By server. */
export function balancersOf(fleet: FleetView): Map<string, Balancer> {
  return new Map(
    fleet.names.flatMap((name) => {
      const balancer = fleet.server(name).balancer();
      return balancer ? [[name, balancer] as const] : [];
    }),
  );
}
