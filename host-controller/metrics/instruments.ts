import { textOf } from '../../shared/engine/attributes.ts';
import { productVersion } from '../../shared/installation.ts';
import type { ForwardingFigures, HostFigures, ServerFigures } from '../../shared/metrics/figures.ts';
import type { Resource } from '../../shared/model/resource.ts';
import type { ServerAccess } from '../../shared/model/server-access.ts';
import { processStateOf } from '../../shared/operations/server-view/running.ts';
import type { DeploymentStatus } from '../../shared/spec/server-status.ts';
import { Odometer } from './odometer.ts';
import { type GroupUsage, groupUsages } from './usage.ts';

type Status = ReturnType<ServerAccess['status']>;

interface Counters {
  readonly cpu: Odometer;
  readonly restarts: Odometer;
}

/** Measures a host when it is asked to, and at no other time. */
export class Instruments {
  readonly #counters = new Map<string, Counters>();

  constructor(
    private readonly servers: Pick<ServerAccess, 'status'>,
    private readonly forwarding: (server: string) => ForwardingFigures | undefined,
  ) {}

  measure(configs: ReadonlyMap<string, Resource>, revision: number): HostFigures {
    for (const name of this.#counters.keys()) if (!configs.has(name)) this.#counters.delete(name);
    const servers = [...configs].map(([name, config]) => {
      const status = this.servers.status(name);
      return { name, status, group: status.spec?.group ?? textOf(config.attributes, 'group') ?? '' };
    });
    const usages = groupUsages(new Set(servers.flatMap(({ status }) => leadersOf(status))));
    const { user, system } = process.cpuUsage();
    return {
      version: productVersion(),
      revision,
      controller: { 'cpu-seconds': (user + system) / 1e6, 'resident-bytes': process.memoryUsage.rss() },
      servers: servers.map(({ name, group, status }) => this.#server(name, group, status, usages)),
    };
  }

  #server(name: string, group: string, status: Status, all: ReadonlyMap<number, GroupUsage>): ServerFigures {
    const { cpu, restarts } = this.#counters.get(name) ?? {
      cpu: new Odometer('shrunk'),
      restarts: new Odometer('restarted'),
    };
    this.#counters.set(name, { cpu, restarts });
    const usages = leadersOf(status).flatMap((pid) => {
      const usage = all.get(pid);
      return usage ? { ...usage, pid } : [];
    });
    const seconds = cpu.read(new Map(usages.map(({ pid, cpuSeconds }) => [pid, cpuSeconds])));
    const forwarding = this.forwarding(name);
    return {
      name,
      group,
      state: status.state,
      suspended: status.suspended ?? false,
      outdated: status.state === 'started' && processStateOf(status) !== undefined,
      restarts: restarts.read(new Map(processesOf(status).map((it) => [it.name, it.restarts]))),
      'cpu-seconds': Math.round(seconds * 100) / 100,
      'resident-bytes': usages.reduce((sum, { residentBytes }) => sum + residentBytes, 0),
      processes: usages.reduce((sum, { processes }) => sum + processes, 0),
      ...(status.startedAt !== undefined && { 'started-at': Math.round(status.startedAt) }),
      ...(forwarding && { forwarding }),
    };
  }
}

function processesOf({ jvm, deployments }: Status): readonly DeploymentStatus[] {
  return jvm ? [jvm] : deployments;
}

/** The guests of a hollow JAR share its process. */
function leadersOf(status: Status): number[] {
  return [...new Set(processesOf(status).flatMap(({ pid }) => pid ?? []))];
}
