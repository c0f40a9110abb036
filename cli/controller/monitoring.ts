import { join } from 'node:path';
import { Metrics } from '../../domain-controller/metrics/metrics.ts';
import { Forwarder } from '../../host-controller/forwarding/forwarder.ts';
import { MARKS_FORMAT } from '../../host-controller/forwarding/marks.ts';
import { routingOf } from '../../host-controller/forwarding/routes.ts';
import { Instruments } from '../../host-controller/metrics/instruments.ts';
import { SYSTEM_CLOCK } from '../../shared/clock.ts';
import { Refusal } from '../../shared/errors.ts';
import { FORWARD_PROPERTY, parseCollector } from '../../shared/forwarding/collector.ts';
import type { Management } from '../../shared/management/management.ts';
import { arePagesOpen, type MountedPage, OPEN_PAGES } from '../../shared/management/pages.ts';
import { EXPOSITION_TYPE } from '../../shared/metrics/exposition.ts';
import type { Scope } from '../../shared/model/scope.ts';
import { openStateFile } from '../../shared/storage/state-file.ts';
import type { Parts } from './parts.ts';
import type { Setup } from './setup.ts';
import type { Station } from './station.ts';

const SECURED = 'reeve.metrics.security-enabled';

export interface Monitoring {
  /** The domain controller's, with its requests timed. */
  readonly management: Management;
  readonly page: MountedPage;
  /** Comes after the servers have stopped, so that their last lines are forwarded. */
  close(): Promise<void>;
}

/** Sets up `/metrics` and the forwarding of output. Comes before the host can start a server. */
export async function startMonitoring(
  setup: Setup,
  station: Station,
  parts: Parts,
  { hostName, master }: Scope['controller'],
): Promise<Monitoring> {
  const { host, domain } = parts;
  const access = accessOf(setup.machine.properties);
  const forwarder = await startForwarder(setup, station, parts);
  const instruments = new Instruments(host.fleet, (server) => forwarder.figures(server));
  host.measure = () => instruments.measure(host.model.servers, host.domain.revision);
  const metrics = new Metrics({
    management: domain.management,
    hosts: () =>
      master ? domain.knownHosts.list() : [{ name: hostName, presence: 'connected', servers: [] }],
    revision: () => (master ? parts.store.current() : host.domain).revision,
    rollouts: domain.rollouts,
    clock: SYSTEM_CLOCK,
  });
  return {
    management: metrics.management,
    page: {
      path: '/metrics',
      access,
      async answer({ caller }) {
        if (caller) parts.authority.require(caller, 'metrics');
        return { status: 200, text: await metrics.scrape(), type: EXPOSITION_TYPE };
      },
    },
    close: () => forwarder.close(),
  };
}

async function startForwarder(
  { folders, machine }: Setup,
  { log }: Station,
  { host }: Parts,
): Promise<Forwarder> {
  // A mistake in a flag stops the start, as one in a file does.
  parseCollector(machine.properties.get(FORWARD_PROPERTY) ?? '');
  const file = await openStateFile(join(folders.data, 'forwarding.json'), MARKS_FORMAT, log);
  const forwarder = new Forwarder({ file, clock: SYSTEM_CLOCK, random: Math.random, log });
  const follow = (): void => {
    const { model, fleet, domain } = host;
    // A slave that has not met its master cannot know the domain's setting, and keeps to what it did before.
    if (domain.revision === 0) return;
    const routing = routingOf(model, (server) => fleet.status(server).spec);
    forwarder.follow(routing, (name) => model.servers.has(name));
  };
  host.onModel = follow;
  // A restart may bring a server into another group, or to another log.
  host.topology.subscribe(() => forwarder.isInUse && follow());
  follow();
  return forwarder;
}

function accessOf(properties: ReadonlyMap<string, string>): MountedPage['access'] {
  const text = properties.get(SECURED) ?? 'false';
  if (/^false$/i.test(text)) return 'anyone';
  if (!/^true$/i.test(text)) throw new Refusal(`${SECURED} must be true or false, not '${text}'.`);
  if (!arePagesOpen(properties)) return 'account';
  throw new Refusal(
    `${SECURED} cannot close /metrics while ${OPEN_PAGES} opens every page. Drop one of them.`,
  );
}
