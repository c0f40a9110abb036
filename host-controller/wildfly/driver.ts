import { messageOf, Refusal } from '../../shared/errors.ts';
import { drain } from '../../shared/operations/server-draining.ts';
import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import type { DeploymentStatus, JvmStatus, LogChunk, LogRequest } from '../../shared/spec/server-status.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import type { Survivor } from '../process/adoption.ts';
import type { Host } from '../process/launcher.ts';
import type { ProcessPlan } from '../process/plan.ts';
import type { LaunchRecord } from '../process/record.ts';
import type { Backend, Berth } from '../servers/backend.ts';
import type { Order, Standing } from '../servers/driver.ts';
import { describeFailure } from '../servers/failure.ts';
import { OutputLog } from '../servers/output/output-log.ts';
import type { Change } from '../servers/runtime.ts';
import type { Step } from './changes.ts';
import { TYPED } from './connection.ts';
import { step } from './differences.ts';
import { READ_TIME } from './jvm.ts';
import { canTake, isForwarded, takenOf } from './plan.ts';
import { checkedLaunch } from './process.ts';
import { isWildFly, type WildFlyServerSpec } from './resources.ts';
import { WildFlyServer } from './server.ts';

/** Runs one server as a WildFly JVM. Only a restart replaces that; all else is done while it runs. */
export class WildFlyDriver implements Backend {
  #server: WildFlyServer | undefined;
  /** JVMs that are being stopped. */
  readonly #retiring = new Map<WildFlyServer, Promise<void>>();
  /** Those among them that balancers are still draining. */
  readonly #draining = new Set<WildFlyServer>();
  /** Ends the wait for the latest order. */
  #order = new AbortController();
  /** What each plan on trial needs beside its spec. It is used once, and never on a way back. */
  readonly #steps = new WeakMap<ProcessPlan, Omit<Step, 'replace'> & Pick<Change, 'drainTime'>>();
  readonly #output: OutputLog;

  constructor(
    private readonly host: Host,
    private readonly berth: Berth,
  ) {
    this.#output = new OutputLog(host.log);
  }

  plan(spec: ServerSpec): ProcessPlan {
    return { spec, contents: new Map() };
  }

  async prepare(spec: ServerSpec, change: Change): Promise<ProcessPlan> {
    const [running, wanted] = [this.#server?.isUp ? this.#server.spec : undefined, own(spec)];
    if (!running || change.replace === 'all') {
      await checkedLaunch(wanted, this.host).catch((error: unknown) => {
        throw error instanceof Refusal ? new Refusal(describeFailure('WildFly', spec, error.message)) : error;
      });
      const plan = this.plan(spec);
      this.#steps.set(plan, { drainTime: change.drainTime });
      return plan;
    }
    const plan = this.plan(takenOf(running, wanted, change));
    const forward = isForwarded(running, change) ? change.forward : undefined;
    this.#steps.set(plan, { forward, mayRestart: change.mayRestart });
    return plan;
  }

  canTake(spec: ServerSpec): boolean {
    return !this.#server || canTake(this.#server.spec, own(spec));
  }

  adapts(): boolean {
    return this.#server?.isUp ?? false;
  }

  async run(plan: ProcessPlan, { replace, goal, onFailure }: Order): Promise<void> {
    const spec = own(plan.spec);
    const how = { ...this.#steps.get(plan), replace, goal, isFinal: !this.#steps.has(plan) };
    this.#steps.delete(plan);
    this.#order.abort(new Refusal(`Another change to ${spec.name} has overtaken this one.`));
    const { signal } = (this.#order = new AbortController());
    // WildFly writes its own log files. Its standard output has only what precedes or escapes them.
    this.#output.cap(spec.folders.log, { ...spec.log, file: undefined });

    try {
      const running = this.#server;
      if (running && replace !== 'all' && running.supervisor.status().state !== 'failed') {
        Object.assign(running, { spec, onFailure });
        running.supervisor.refresh();
        if (await running.reach(how, false, signal)) return;
      }
      this.#retire('stop', how.drainTime);
      const server = (this.#server = this.#newServer(spec));
      server.onFailure = onFailure;
      server.supervisor.start();
      await server.reach({ replace: [], goal }, true, signal);
    } catch (error) {
      // Nobody waits for an adopted trial, which must end all the same.
      if (!signal.aborted) onFailure?.(messageOf(error));
      throw error;
    }
  }

  adopt({ running, lastGood }: Standing<ProcessPlan>, [survivor]: readonly Survivor[]): void {
    if (!survivor) return;
    if (running !== lastGood) this.#steps.set(running, {});
    this.#server = this.#newServer(own(running.spec));
    this.#server.candidates = [lastGood.spec].filter(isWildFly);
    this.#server.supervisor.adopt(survivor.launch, survivor.group);
    if (this.#server.jvm && survivor.launch.bound) this.#server.jvm.bound = survivor.launch.bound;
  }

  async halt(how: 'stop' | 'kill', drainTime = 0): Promise<void> {
    const hurried = [...this.#retiring.keys()].filter((it) => how === 'kill' || !this.#draining.has(it));
    if (drainTime === 0) for (const { supervisor } of hurried) void supervisor.halt(how);
    this.#order.abort(new Refusal('The server was stopped.'));
    this.#retire(how, drainTime);
    await Promise.all(this.#retiring.values());
    if (!this.#server) await this.#output.release();
  }

  launches(): LaunchRecord[] {
    const servers = [...(this.#server ? [this.#server] : []), ...this.#retiring.keys()];
    return servers.flatMap((server) => {
      const launch = server.supervisor.launch();
      return launch ? { ...launch, bound: server.jvm?.bound, retiring: server !== this.#server } : [];
    });
  }

  deployments(): DeploymentStatus[] {
    return this.#shown()?.proofs.statuses() ?? [];
  }

  jvm(): JvmStatus | undefined {
    const server = this.#shown();
    const processState = server?.isUp ? server.jvm?.sight?.processState : undefined;
    return (
      server && {
        ...server.supervisor.status(),
        listeners: server.proofs.listeners(),
        ...(processState && { processState }),
      }
    );
  }

  async ask(operation: ValueObject, timeout = READ_TIME): Promise<ValueObject> {
    const server = this.#server;
    if (!server?.isUp || !server.jvm) throw new Refusal('its WildFly has not started');
    return server.jvm.connection.send(operation, timeout, TYPED);
  }

  /** One that has yet to start is told by its command line. */
  async suspend(suspended: boolean): Promise<void> {
    const server = this.#server;
    if (!server || server.supervisor.status().state === 'failed') return;
    await server.supervisor.reaches('ready');
    await server.jvm?.connection.run(step([], suspended ? 'suspend' : 'resume'), READ_TIME);
  }

  readLog(folder: string, request: LogRequest): Promise<LogChunk> {
    return this.#output.read(folder, request);
  }

  #shown(): WildFlyServer | undefined {
    return this.#server ?? [...this.#retiring.keys()].at(-1);
  }

  #newServer(spec: WildFlyServerSpec): WildFlyServer {
    const { host, berth } = this;
    const vacated = (): Promise<unknown> => Promise.all([...this.#retiring.values(), berth.vacated()]);
    return new WildFlyServer(spec, {
      ...berth,
      host,
      output: this.#output,
      rotation: host.rotation(spec.name),
      vacated,
    });
  }

  #retire(how: 'stop' | 'kill', drainTime = 0): void {
    const server = this.#server;
    if (!server) return;
    this.#server = server.onFailure = undefined;
    const halt = async (timeLeft: number): Promise<void> => {
      this.#draining.delete(server);
      const connection = timeLeft > 0 && server.isUp ? server.jvm?.connection : undefined;
      if (connection) await drain(connection.send.bind(connection), timeLeft);
      await server.supervisor.halt(how);
    };
    this.#draining.add(server);
    const halted = how === 'kill' ? halt(0) : server.leave(drainTime, halt);
    this.#retiring.set(
      server,
      halted.then(() => void this.#retiring.delete(server)),
    );
  }
}

function own(spec: ServerSpec): WildFlyServerSpec {
  if (isWildFly(spec)) return spec;
  throw new Error(`${spec.name} is not a WildFly server`);
}
