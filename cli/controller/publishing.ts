// What a controller tells other systems of itself and its servers.
import { createHash } from 'node:crypto';
import { Registrar } from '../../host-controller/consul/registrar.ts';
import { type ConsulSettings, consulSettings } from '../../host-controller/consul/settings.ts';
import { SYSTEM_CLOCK } from '../../shared/clock.ts';
import { type HealthCheck, healthPages, serverHealthPage } from '../../shared/management/health.ts';
import { arePagesOpen, type MountedPage } from '../../shared/management/pages.ts';
import { topologyPages } from '../../shared/management/topology/pages.ts';
import type { HostState, Scope } from '../../shared/model/scope.ts';
import type { Machine } from '../../shared/spec/machine.ts';
import { isStandalone } from '../standalone/flags.ts';
import type { Parts } from './parts.ts';
import type { Setup } from './setup.ts';
import type { Station } from './station.ts';

export interface Publishing {
  readonly arePagesOpen: boolean;
  readonly consul?: ConsulSettings;
}

/** What the health pages ask of a running controller. */
export interface Vitals {
  readonly controller: Scope['controller'];
  state(): HostState;
  isStarted(): boolean;
  hasMaster(): boolean;
}

/** Refuses properties that make no sense. */
export function publishingOf({ properties }: Machine): Publishing {
  return { arePagesOpen: arePagesOpen(properties), consul: consulSettings(properties) };
}

export function pagesOf({ flags }: Setup, { host, domain, authority }: Parts, vitals: Vitals): MountedPage[] {
  const { master, adminOnly } = vitals.controller;
  const started = (): HealthCheck => ({ name: 'started', isUp: vitals.isStarted() });

  function ready(): HealthCheck[] {
    const state = vitals.state();
    const data = { state, 'running-mode': adminOnly ? 'ADMIN_ONLY' : 'NORMAL' };
    const own = { name: 'controller-state', isUp: state !== 'stopping', data };
    if (!master) return [own, { name: 'master', isUp: vitals.hasMaster() }];
    if (!isStandalone(flags)) return [own];
    // A probe of a standalone server means the server.
    const server = host.topology.current().hosts[0]?.servers?.[0]?.state ?? 'stopped';
    return [own, { name: 'server', isUp: server === 'ready', data: { state: server } }];
  }

  return [
    ...healthPages(started, ready),
    serverHealthPage(host.topology),
    ...topologyPages(master ? domain.topology : host.topology, SYSTEM_CLOCK, authority),
  ];
}

export function startRegistrar(
  settings: ConsulSettings,
  { folders }: Setup,
  { log }: Station,
  { host }: Parts,
  hostName: string,
): Registrar {
  // Two domains on one machine may share an agent and a host's name, but never a data folder.
  const owner = createHash('sha256').update(`${hostName}\0${folders.data}`).digest('hex').slice(0, 16);
  log.info(
    `This host's servers are registered with the Consul agent at ${settings.agent} while they are ready.`,
  );
  return new Registrar({ settings, topology: host.topology, owner, clock: SYSTEM_CLOCK, log });
}
