import { messageOf, Refusal } from '../../shared/errors.ts';
import { unlessAborted } from '../../shared/signals.ts';
import { HAPROXY } from '../../shared/spec/haproxy.ts';
import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import type { DeploymentStatus, LogChunk, LogRequest } from '../../shared/spec/server-status.ts';
import type { Balancer } from '../../shared/topology/balancer.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import type { Survivor } from '../process/adoption.ts';
import type { Host } from '../process/launcher.ts';
import type { ProcessPlan } from '../process/plan.ts';
import type { LaunchRecord } from '../process/record.ts';
import type { Backend, Berth } from '../servers/backend.ts';
import type { Order, Standing } from '../servers/driver.ts';
import { describeFailure } from '../servers/failure.ts';
import { OutputLog } from '../servers/output/output-log.ts';
import { HaproxyBalancer } from './balancer.ts';
import type { BalancerSpec } from './folder.ts';
import { Members } from './members.ts';
import { reloadsInto } from './program.ts';
import { isSameLaunch } from './same-launch.ts';
import { HaproxyServer } from './server.ts';
import { Steering } from './steering.ts';

/** Runs one server as a HAProxy. Its master is replaced only where a reload will not do. */
export class HaproxyDriver implements Backend {
  #server: HaproxyServer | undefined;
  /** Those that are being stopped. */
  readonly #retiring = new Map<HaproxyServer, Promise<void>>();
  /** Ends the wait for the latest order. */
  #order = new AbortController();
  /** Of the latest order. */
  #spec: BalancerSpec | undefined;
  readonly #output: OutputLog;
  readonly #members: Members;
  readonly #steering: Steering;
  readonly #balancer: HaproxyBalancer;

  constructor(
    name: string,
    private readonly host: Host,
    private readonly berth: Berth,
  ) {
    const isRunning = (): boolean => this.#all().some((server) => server.takesRequests);
    const hasProcess = (): boolean => this.#all().some((server) => server.hasProcess);
    this.#output = new OutputLog(host.log);
    this.#members = new Members((text) => host.log.warn({ server: name }, text));
    this.#steering = new Steering(this.#members, host.environment, isRunning);
    const post = { spec: () => own(this.#spec), isRunning, hasProcess };
    this.#balancer = new HaproxyBalancer(post, this.#members, this.#steering);
  }

  plan(spec: ServerSpec): ProcessPlan {
    return { spec, contents: new Map() };
  }

  async prepare(spec: ServerSpec): Promise<ProcessPlan> {
    await worded(spec, this.#steering.check(own(spec)));
    return this.plan(spec);
  }

  canTake(spec: ServerSpec): boolean {
    return !this.#server || isSameLaunch(this.#server.spec, own(spec));
  }

  async run(plan: ProcessPlan, { replace, goal, onFailure }: Order): Promise<void> {
    const spec = (this.#spec = own(plan.spec));
    this.#order.abort(new Refusal(`Another change to ${spec.name} has overtaken this one.`));
    const { signal } = (this.#order = new AbortController());
    this.#output.cap(spec.folders.log, spec.log);

    try {
      const isRenewed = replace === 'all' && this.#canRenew(spec) && (await this.#renew(spec, signal));
      const isKept =
        (replace !== 'all' || isRenewed) &&
        this.canTake(spec) &&
        this.#server?.supervisor.status().state !== 'failed';
      if (!isKept) this.#retire('stop');
      const isFresh = !this.#server;
      const server = (this.#server ??= this.#newServer(spec));
      Object.assign(server, { spec, onFailure });
      server.supervisor[isFresh ? 'start' : 'refresh']();
      await unlessAborted(server.supervisor.reaches('ready'), signal);
      if (!isFresh) await unlessAborted(worded(spec, this.#steering.load(spec)), signal);
      await unlessAborted(server.supervisor.reaches(goal), signal);
    } catch (error) {
      // Nobody waits for an adopted trial, which must end all the same.
      if (!signal.aborted) onFailure?.(messageOf(error));
      throw error;
    }
  }

  adopt({ running }: Standing<ProcessPlan>, [survivor]: readonly Survivor[]): void {
    if (!survivor) return;
    this.#spec = own(running.spec);
    this.#server = this.#newServer(this.#spec);
    this.#server.adopt(survivor);
  }

  async halt(how: 'stop' | 'kill', drainTime?: number): Promise<void> {
    if (how === 'kill') for (const { supervisor } of this.#retiring.keys()) void supervisor.halt(how);
    this.#order.abort(new Refusal('The server was stopped.'));
    this.#retire(how, drainTime);
    await Promise.all(this.#retiring.values());
    if (!this.#server) await this.#output.release();
  }

  launches(): LaunchRecord[] {
    return this.#all().flatMap((server) => {
      const launch = server.supervisor.launch();
      return launch ? { ...launch, retiring: server !== this.#server } : [];
    });
  }

  /** Its one process stands where another server's deployments do. */
  deployments(): DeploymentStatus[] {
    return this.#all()
      .slice(-1)
      .map((server) => server.status());
  }

  balancer(): Balancer | undefined {
    return this.#all().length > 0 ? this.#balancer : undefined;
  }

  async ask({ operation, route }: ValueObject): Promise<ValueObject> {
    if (operation !== 'read-route' || typeof route !== 'string')
      throw new Refusal('it is not a WildFly server');
    return { outcome: 'success', result: await this.#balancer.serversOf(route) };
  }

  readLog(folder: string, request: LogRequest): Promise<LogChunk> {
    return this.#output.read(folder, request);
  }

  #canRenew(spec: BalancerSpec): boolean {
    const { state, pid } = this.#server?.supervisor.status() ?? {};
    if (state !== 'ready' || pid === undefined) return false;
    return this.canTake(spec) && reloadsInto(pid, spec, this.host.environment);
  }

  /** Restarts with its ports kept open. False where that fails, as for a HAProxy that hangs. */
  async #renew(spec: BalancerSpec, signal: AbortSignal): Promise<boolean> {
    if (this.#server) this.#server.spec = spec;
    const problem = await unlessAborted(this.#steering.renew(spec).catch(messageOf), signal);
    signal.throwIfAborted();
    if (problem === undefined) return true;
    this.host.log.warn(
      { server: spec.name },
      `HAProxy on ${spec.name} is stopped and started, since ${problem}.`,
    );
    return false;
  }

  #all(): HaproxyServer[] {
    return [...this.#retiring.keys(), ...(this.#server ? [this.#server] : [])];
  }

  #newServer(spec: BalancerSpec): HaproxyServer {
    const { host, berth } = this;
    return new HaproxyServer(spec, {
      host,
      output: this.#output,
      members: this.#members,
      steering: this.#steering,
      save: berth.save,
      vacated: () => Promise.all([...this.#retiring.values(), berth.vacated()]),
    });
  }

  /** Whatever stands in front of the balancer is first given time to turn away. */
  #retire(how: 'stop' | 'kill', time?: number): void {
    const server = this.#server;
    if (!server) return;
    this.#server = server.onFailure = undefined;
    const { spec } = server;
    const halt = (): Promise<void> => server.supervisor.halt(how);
    const halted =
      how === 'kill' ? halt() : this.host.rotation(spec.name).without({ spec, parts: 'all', time }, halt);
    this.#retiring.set(
      server,
      halted.then(() => void this.#retiring.delete(server)),
    );
  }
}

function worded(spec: ServerSpec, work: Promise<void>): Promise<void> {
  return work.catch((error: unknown) => {
    throw new Refusal(describeFailure(HAPROXY, spec, messageOf(error)));
  });
}

function own(spec: ServerSpec | undefined): BalancerSpec {
  if (spec?.haproxy) return { ...spec, haproxy: spec.haproxy };
  throw new Error(`${spec?.name ?? 'The server'} is not a balancer`);
}
