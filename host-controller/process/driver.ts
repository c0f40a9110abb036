import { isDeepStrictEqual } from 'node:util';
import { messageOf, Refusal } from '../../shared/errors.ts';
import type { DeploymentSpec, ServerSpec } from '../../shared/spec/server-spec.ts';
import type { DeploymentStatus, LogChunk, LogRequest } from '../../shared/spec/server-status.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import type { Backend, Berth } from '../servers/backend.ts';
import type { Order, Standing } from '../servers/driver.ts';
import { describeFailure } from '../servers/failure.ts';
import { OutputLog } from '../servers/output/output-log.ts';
import type { Change, Trial } from '../servers/runtime.ts';
import type { Survivor } from './adoption.ts';
import { readBean } from './health/beans.ts';
import { loadSpawn } from './launch/spawn.ts';
import { checkedLaunch, type Host, ready } from './launcher.ts';
import {
  deploymentOf,
  differing,
  enabled,
  isNamed,
  open,
  planFor,
  type ProcessPlan,
  subjectsOf,
  withCarriers,
} from './plan.ts';
import type { LaunchRecord } from './record.ts';
import { Retirement } from './retirement.ts';
import { meterOf, type Slot, statusOf } from './slot.ts';
import { Supervisor } from './supervisor.ts';
import { postOf, proberFor } from './watching.ts';

/** Runs one server as a process for each enabled deployment. */
export class ProcessDriver implements Backend {
  private current: ProcessPlan | undefined;
  private readonly slots = new Map<string, Slot>();
  /** Those that are being stopped. Nothing is spawned until they are gone, since ports may change hands. */
  private readonly retiring: Retirement;
  /** The operator's timeout for a restart. It is used once, and never on a way back. */
  private readonly drainTimes = new WeakMap<ProcessPlan, number | undefined>();
  private readonly output: OutputLog;

  constructor(
    private readonly name: string,
    private readonly host: Host,
    private readonly berth: Berth,
  ) {
    this.retiring = new Retirement(host.rotation(name));
    this.output = new OutputLog(host.log);
  }

  plan(spec: ServerSpec): ProcessPlan {
    return planFor(spec, this.current);
  }

  async prepare(spec: ServerSpec, { replace, drainTime }: Change): Promise<ProcessPlan> {
    const plan = planFor(spec, this.current, replace);
    this.drainTimes.set(plan, drainTime);
    await this.forEachChanged(plan, replace, (deployment) => open(plan, deployment, this.host));
    await this.forEachChanged(plan, withCarriers(this.current, plan, replace), async (deployment) => {
      if (checkedLaunch(plan, deployment, this.host)) await loadSpawn();
    });
    return plan;
  }

  canTake(spec: ServerSpec): boolean {
    // As in WildFly, jvm settings wait for a restart even where no process would notice them.
    const hasSameJvm = !this.current || isDeepStrictEqual(this.current.spec.jvm, spec.jvm);
    return hasSameJvm && differing(this.current, this.plan(spec)).size === 0;
  }

  async run(plan: ProcessPlan, { goal, onFailure, ...order }: Order): Promise<void> {
    const replace = withCarriers(this.current, plan, order.replace);
    const changed = differing(this.current, plan);
    const bystanders = this.bystanders(plan, replace);
    const outdated = [...this.slots.keys()].filter((name) => changed.has(name) || isNamed(name, replace));
    this.retire(outdated, 'stop', this.drainTimes.get(plan));
    this.drainTimes.delete(plan);
    this.current = plan;
    this.output.cap(plan.spec.folders.log, plan.spec.log);

    const changesNothing = outdated.length === 0 && this.slots.size === enabled(plan.spec).length;
    const outcomes = this.retiring.ends;
    for (const deployment of enabled(plan.spec)) {
      const kept = this.slots.get(deployment.name);
      const slot = Object.assign(kept ?? this.addSlot(plan, deployment), { plan, deployment });
      const isUp = kept?.supervisor.status().state === 'ready';
      // A deployment that is down has no say in a change to its neighbours.
      const isJudged = !isUp && !bystanders.has(deployment.name) && (!kept || changesNothing);
      slot.onFailure = isUp || isJudged ? onFailure : undefined;
      slot.supervisor.refresh();
      if (isJudged || !kept) slot.supervisor.start();
      if (isJudged) outcomes.push(slot.supervisor.reaches(goal));
    }
    await Promise.all(outcomes);
  }

  adopt({ running: plan }: Standing<ProcessPlan>, survivors: readonly Survivor[]): void {
    this.current = plan;
    for (const { launch, group } of survivors) {
      const deployment = deploymentOf(plan, launch.deployment);
      if (!deployment) continue;
      const slot = this.addSlot(plan, deployment);
      slot.supervisor.adopt(launch, group);
      if (launch.healthy) void slot.prober?.resume();
    }
  }

  async halt(how: 'stop' | 'kill', drainTime?: number): Promise<void> {
    this.current = undefined;
    if (how === 'kill') this.retiring.kill();
    this.retire([...this.slots.keys()], how, drainTime);
    await Promise.all(this.retiring.ends);
    if (!this.current) await this.output.release();
  }

  launches(): LaunchRecord[] {
    const launchesOf = (slots: Iterable<Slot>, retiring: boolean): LaunchRecord[] =>
      [...slots]
        .flatMap(({ supervisor }) => supervisor.launch() ?? [])
        .map((launch) => ({ ...launch, retiring }));
    return [...launchesOf(this.slots.values(), false), ...launchesOf(this.retiring.slots, true)];
  }

  deployments(): DeploymentStatus[] {
    const shown = this.current
      ? enabled(this.current.spec).flatMap(({ name }) => this.slots.get(name) ?? [])
      : this.retiring.slots;
    return shown.map((slot) => statusOf(slot, shown));
  }

  ask(operation: ValueObject): Promise<ValueObject> {
    const slots = [...this.slots.values()].sort((a, b) => (a.deployment.name < b.deployment.name ? -1 : 1));
    return readBean(
      operation,
      slots.flatMap((slot) => meterOf(slot) ?? []),
    );
  }

  readLog(folder: string, request: LogRequest): Promise<LogChunk> {
    return this.output.read(folder, request);
  }

  /** Whether it runs the unpacked content of that hash, or may go back to it. */
  needs(hash: string, lastGood: ProcessPlan | undefined): boolean {
    const plans = [this.current, lastGood, ...this.retiring.slots.map(({ plan }) => plan)];
    return plans.some((plan) =>
      [...(plan?.contents.values() ?? [])].some((content) => [content.hash, content.overlaid].includes(hash)),
    );
  }

  /** Failed deployments that a change to their neighbours restarts, since settings were waiting for a restart. */
  private bystanders(plan: ProcessPlan, replace: Trial['replace']): Set<string> {
    const subjects = this.current && subjectsOf(this.current, plan, replace);
    if (!subjects?.size) return new Set();
    const failed = [...this.slots].filter(([, { supervisor }]) => supervisor.status().state === 'failed');
    return new Set(failed.map(([name]) => name).filter((name) => !subjects.has(name)));
  }

  private async forEachChanged(
    plan: ProcessPlan,
    replace: Trial['replace'],
    work: (deployment: DeploymentSpec) => Promise<void>,
  ): Promise<void> {
    const changed = differing(this.current, plan);
    for (const name of this.bystanders(plan, replace)) changed.delete(name);
    for (const deployment of enabled(plan.spec)) {
      if (!changed.has(deployment.name) && !isNamed(deployment.name, replace)) continue;
      await work(deployment).catch((error: unknown) => {
        throw new Refusal(describeFailure(deployment.name, plan.spec, messageOf(error)));
      });
    }
  }

  private addSlot(plan: ProcessPlan, deployment: DeploymentSpec): Slot {
    const { name } = deployment;
    const outputSince = (position: number): Promise<string> =>
      this.output.since(plan.spec.folders.log, position).catch(() => '');
    const ownOutput = (): Promise<string> => outputSince(supervisor.launch()?.position ?? Infinity);
    const supervisor: Supervisor = new Supervisor({
      name,
      watch: (group) => {
        slot.post = postOf(slot.plan, slot.deployment);
        return (slot.prober = proberFor(slot.plan, slot.deployment, group, ownOutput));
      },
      rules: () => slot.deployment.process,
      ready: async () => {
        await Promise.all([...this.retiring.ends, this.berth.vacated()]);
        if (this.slots.get(name) !== slot) return undefined;
        return ready(slot.plan, slot.deployment, this.host, this.output);
      },
      record: this.berth.save,
      outputSince,
      describe: (cause, output) => describeFailure(name, plan.spec, cause, output),
      onFailure: (failure) => {
        this.host.log.warn({ server: this.name, deployment: name }, failure);
        slot.onFailure?.(failure);
      },
      onChange: () => {
        this.retiring.review();
        this.host.rotation(this.name).changed();
      },
    });
    const slot: Slot = { supervisor, plan, deployment };
    this.slots.set(name, slot);
    return slot;
  }

  private retire(names: readonly string[], how: 'stop' | 'kill', drainTime?: number): void {
    const slots = names.flatMap((name) => this.slots.get(name) ?? []);
    for (const name of names) this.slots.delete(name);
    this.retiring.add(slots, how, drainTime);
  }
}
