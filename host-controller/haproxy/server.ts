import { randomUUID } from 'node:crypto';
import { closeSync } from 'node:fs';
import { messageOf } from '../../shared/errors.ts';
import { HAPROXY } from '../../shared/spec/haproxy.ts';
import type { BindingSpec } from '../../shared/spec/server-spec.ts';
import type { DeploymentStatus } from '../../shared/spec/server-status.ts';
import type { Survivor } from '../process/adoption.ts';
import { requireFreePort } from '../process/health/port.ts';
import { loadSpawn } from '../process/launch/spawn.ts';
import type { Host, Readied } from '../process/launcher.ts';
import type { Finding } from '../process/phases.ts';
import { fingerprintOf } from '../process/plan.ts';
import { Supervisor } from '../process/supervisor.ts';
import type { Order } from '../servers/driver.ts';
import { describeFailure } from '../servers/failure.ts';
import type { OutputLog } from '../servers/output/output-log.ts';
import { type BalancerSpec, folderOf } from './folder.ts';
import { MasterSocket } from './master-socket.ts';
import type { Members } from './members.ts';
import { launchOf } from './program.ts';
import { SoftGroup } from './soft-group.ts';
import type { Steering } from './steering.ts';

export interface Surroundings {
  readonly host: Host;
  readonly output: OutputLog;
  readonly members: Members;
  readonly steering: Steering;
  /** Resolves once the server's earlier processes are gone. */
  readonly vacated: () => Promise<unknown>;
  readonly save: () => Promise<void>;
}

/** A server from one start to its stop: a HAProxy that is supervised, and reloaded while it runs. */
export class HaproxyServer {
  readonly supervisor: Supervisor;
  onFailure: Order['onFailure'];
  readonly #socket: MasterSocket;
  #isTending = false;
  #lastProblem: string | undefined;

  /** `spec` is what it is to run, and what a respawn starts from. */
  constructor(
    public spec: BalancerSpec,
    private readonly around: Surroundings,
  ) {
    const { host, output } = around;
    this.#socket = new MasterSocket(folderOf(spec));
    this.supervisor = new Supervisor({
      name: HAPROXY,
      rules: () => this.spec.haproxy.rules,
      ready: () => this.#ready(),
      watch: () => ({
        probe: (question) => this.#probe(question),
        ports: () => listenersOf(spec).map(({ port }) => port),
        look: () => undefined,
      }),
      record: around.save,
      onChange: () => host.rotation(spec.name).changed(),
      outputSince: (position) => output.since(spec.folders.log, position).catch(() => ''),
      describe: (cause, text) => describeFailure(HAPROXY, spec, cause, text),
      onFailure: (failure) => {
        host.log.warn({ server: spec.name }, failure);
        this.onFailure?.(failure);
      },
    });
  }

  get hasProcess(): boolean {
    return this.supervisor.launch() !== undefined;
  }

  get takesRequests(): boolean {
    return this.hasProcess && this.supervisor.status().state !== 'stopping';
  }

  status(): DeploymentStatus {
    const [http, https] = listenersOf(this.spec).map(({ address, port }) => ({ address, port }));
    return { ...this.supervisor.status(), listeners: { http, ...(https && { https }) } };
  }

  adopt({ launch, group }: Survivor): void {
    this.supervisor.adopt(launch, new SoftGroup(group.leader, launch.token, this.#socket));
  }

  async #ready(): Promise<Readied> {
    const { host, output, steering, vacated } = this.around;
    await vacated();
    const { spec } = this;
    const launch = launchOf(spec, host.environment);
    for (const listener of listenersOf(spec)) await requireFreePort(listener);
    const [spawn, position] = await Promise.all([loadSpawn(), output.position(spec.folders.log)]);
    const token = `${host.records.tokenPrefix}${fingerprintOf({ spec, contents: new Map() }, HAPROXY)}.${randomUUID()}`;
    // Last, since a change of topology from here on waits for the process.
    await steering.furnish(spec);
    return {
      token,
      position,
      spawn: () => {
        const descriptor = output.open(spec.folders.log);
        try {
          const { group, ended } = spawn(launch, token, descriptor);
          return { group: group && new SoftGroup(group.leader, token, this.#socket), ended };
        } finally {
          closeSync(descriptor);
        }
      },
    };
  }

  /** It has bound its ports by the time that a worker answers. */
  async #probe(question: 'ready' | 'live'): Promise<Finding> {
    try {
      await this.around.steering.inTurn(this.spec, async (socket) => {
        if (!(await socket.markOf(await socket.current()))) throw new Error('its worker says nothing');
      });
    } catch (error) {
      return { ok: false, problem: `its master socket gave no answer: ${messageOf(error)}` };
    }
    if (question === 'live') void this.#tend();
    return { ok: true };
  }

  /** Takes up a renewed certificate and names that have moved, and deletes servers that were still busy. */
  async #tend(): Promise<void> {
    const { members, steering, host } = this.around;
    if (this.#isTending) return;
    this.#isTending = true;
    try {
      await members.lookUp('all');
      if (this.#isUp()) await steering.align(this.spec, false);
      if (this.#isUp()) await steering.load(this.spec);
      this.#lastProblem = undefined;
    } catch (error) {
      const problem = `HAProxy on ${this.spec.name} carries on as it was, since ${messageOf(error)}`;
      if (problem !== this.#lastProblem && this.#isUp()) host.log.warn({ server: this.spec.name }, problem);
      this.#lastProblem = problem;
    } finally {
      this.#isTending = false;
    }
  }

  #isUp(): boolean {
    return this.supervisor.status().state === 'ready';
  }
}

export function listenersOf({ haproxy: { http, https } }: BalancerSpec): BindingSpec[] {
  return https ? [http, https] : [http];
}
