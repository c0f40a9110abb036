import { Refusal } from '../../shared/errors.ts';
import type { RuntimeName, ServerSpec } from '../../shared/spec/server-spec.ts';
import type { DeploymentStatus, JvmStatus, LogChunk, LogRequest } from '../../shared/spec/server-status.ts';
import type { Balancer } from '../../shared/topology/balancer.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import { HaproxyDriver } from '../haproxy/driver.ts';
import type { Survivor } from '../process/adoption.ts';
import { ProcessDriver } from '../process/driver.ts';
import type { Host } from '../process/launcher.ts';
import type { ProcessPlan } from '../process/plan.ts';
import { WildFlyDriver } from '../wildfly/driver.ts';
import type { Backend } from './backend.ts';
import type { Driver, Order, Standing } from './driver.ts';
import type { Change } from './runtime.ts';

/** Runs one server on whichever runtime its spec names, and keeps its record. */
export class ServerDriver implements Driver<ProcessPlan> {
  readonly #backends: Readonly<Record<RuntimeName, Backend>> & { readonly process: ProcessDriver };
  #active: Backend;
  #standing: Standing<ProcessPlan> | undefined;
  #leaving: Promise<unknown> = Promise.resolve();

  constructor(
    private readonly name: string,
    private readonly host: Host,
  ) {
    const berth = {
      vacated: () => Promise.all([this.#leaving, host.strays.gone()]),
      save: () => this.save(),
      isSuspended: () => this.#standing?.suspended ?? false,
    };
    this.#backends = {
      process: new ProcessDriver(name, host, berth),
      wildfly: new WildFlyDriver(host, berth),
      haproxy: new HaproxyDriver(name, host, berth),
    };
    this.#active = this.#backends.process;
  }

  plan(spec: ServerSpec): ProcessPlan {
    return this.#backends[spec.runtime].plan(spec);
  }

  prepare(spec: ServerSpec, change: Change): Promise<ProcessPlan> {
    return this.#backends[spec.runtime].prepare(spec, change);
  }

  canTake(spec: ServerSpec): boolean {
    return this.#backends[spec.runtime] === this.#active && this.#active.canTake(spec);
  }

  adapts(spec: ServerSpec): boolean {
    return this.#backends[spec.runtime] === this.#active && (this.#active.adapts?.(spec) ?? false);
  }

  async run(plan: ProcessPlan, order: Order): Promise<void> {
    const next = this.#backends[plan.spec.runtime];
    if (next !== this.#active) this.#leaving = Promise.all([this.#leaving, this.#active.halt('stop')]);
    this.#active = next;
    // A plan with no process would not wait for the other runtime's to go.
    await Promise.all([next.run(plan, order), this.#leaving]);
  }

  adopt(standing: Standing<ProcessPlan>, survivors: readonly Survivor[]): void {
    this.#active = this.#backends[standing.running.spec.runtime];
    this.#active.adopt(standing, survivors);
  }

  async halt(how: 'stop' | 'kill', drainTime?: number): Promise<void> {
    const halts = Object.values<Backend>(this.#backends).map((backend) => backend.halt(how, drainTime));
    await Promise.all([...halts, this.host.strays.halt(this.name, how)]);
    await this.save();
  }

  record(standing: Standing<ProcessPlan> | undefined): Promise<void> {
    this.#standing = standing;
    return this.save();
  }

  save(): Promise<void> {
    return this.host.records.save(this.name, () => ({
      standing: this.#standing,
      launches: [
        ...Object.values(this.#backends).flatMap((backend) => backend.launches()),
        ...this.host.strays.launchesOf(this.name),
      ],
    }));
  }

  deployments(): readonly DeploymentStatus[] {
    return this.#active.deployments();
  }

  jvm(): JvmStatus | undefined {
    return this.#active.jvm?.();
  }

  balancer(): Balancer | undefined {
    return this.#active.balancer?.();
  }

  async ask(operation: ValueObject, timeout?: number): Promise<ValueObject> {
    if (!this.#active.ask) throw new Refusal('it is not a WildFly server');
    return this.#active.ask(operation, timeout);
  }

  async suspend(suspended: boolean): Promise<void> {
    await this.#active.suspend?.(suspended);
  }

  readLog(folder: string, request: LogRequest): Promise<LogChunk> {
    return this.#active.readLog(folder, request);
  }

  /** Whether it runs the unpacked content of that hash, or may go back to it. */
  needs(hash: string): boolean {
    return this.#backends.process.needs(hash, this.#standing?.lastGood);
  }
}
