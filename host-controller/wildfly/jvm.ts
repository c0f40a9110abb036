import { messageOf } from '../../shared/errors.ts';
import type { ProcessSpec } from '../../shared/spec/server-spec.ts';
import type { ProcessState } from '../../shared/spec/server-status.ts';
import { toJson } from '../../shared/values/json.ts';
import { field, isList, isObject, type Value } from '../../shared/values/value.ts';
import type { Finding } from '../process/phases.ts';
import type { Watcher } from '../process/supervisor.ts';
import type { ProcessGroup } from '../process/system/group.ts';
import { isAlive } from '../process/system/processes.ts';
import { Connection, failureText } from './connection.ts';
import { step } from './differences.ts';
import { ENDPOINT_ADDRESS } from './endpoint.ts';
import { configurationFolder } from './folder.ts';
import { askPath } from './health.ts';
import { askBound, type Bound, boundIn } from './listeners.ts';
import type { WildFlyServerSpec } from './resources.ts';
import { SecretExchange } from './secrets.ts';

/** What a server last said of itself. */
export interface Sight {
  readonly processState: ProcessState | undefined;
  /** It refuses requests, and so would fail its `live-path`. */
  readonly isSuspended: boolean;
  /** The status of each deployment, such as `OK` or `FAILED`. */
  readonly deployments: ReadonlyMap<string, Value>;
}

export const READ_TIME = 30_000;
const PORT_TAKEN = /Address already in use|BindException/;

/** One run of a server's JVM. */
export class Jvm implements Watcher {
  readonly connection: Connection;
  sight: Sight | undefined;
  bound: Bound;
  /** What went wrong at its boot, or since with a deployment. By deployment. */
  readonly failures = new Map<string, string>();
  /** Why a deployment that WildFly has started has missed its start-timeout. By deployment. */
  readonly unready = new Map<string, string>();
  /** WildFly has given up on a change and on its rollback, so its services are in no known state. */
  isStuck = false;
  /** Those of its boot that concern no deployment, until someone has reported them. */
  readonly bootErrors: string[] = [];
  /** Whether this controller has ever known what it runs. */
  wasKnown: boolean;
  #ports: readonly number[] = [];
  #hasBooted = false;
  /** How many looks have begun, and which of them `sight` is from. */
  readonly #looks = { begun: 0, shown: 0 };

  /** `loaded` is what it runs, which for an adopted one has yet to be asked. */
  constructor(
    private readonly group: ProcessGroup,
    private readonly spec: () => WildFlyServerSpec,
    public loaded: WildFlyServerSpec | undefined,
    private readonly onSight: () => void,
  ) {
    this.wasKnown = loaded !== undefined;
    this.bound = boundIn(loaded ?? spec());
    this.connection = new Connection(group, configurationFolder(spec().folders), new SecretExchange(spec));
  }

  get isAlive(): boolean {
    return isAlive(this.group.leader);
  }

  ports(): number[] {
    return [...this.#ports];
  }

  look(): void {
    const open = this.connection.listeners().filter(({ address }) => address !== ENDPOINT_ADDRESS);
    this.#ports = [...new Set(open.map(({ port }) => port))].sort((a, b) => a - b);
  }

  /** A JVM that is slow to answer may only be collecting garbage, so nothing but `live-path` condemns it. */
  async probe(question: 'ready' | 'live', { livePath }: ProcessSpec): Promise<Finding> {
    const finding = await this.#hasStarted().catch((error: unknown): Finding => ({
      ok: false,
      problem: messageOf(error),
    }));
    if (finding.ok) this.onSight();
    if (question === 'ready') return finding;
    const problem =
      livePath === undefined || this.sight?.isSuspended
        ? undefined
        : await askPath(this.spec(), this.connection, this.spec().wildfly.rules, livePath);
    return problem === undefined ? { ok: true } : { ok: false, problem };
  }

  /** Says whether it runs, as against starting or stopping. */
  async refresh(): Promise<boolean> {
    const look = ++this.#looks.begun;
    const [state, suspension, deployments] = await this.connection.runAll(
      [
        step([], 'read-attribute', { name: 'server-state' }),
        step([], 'read-attribute', { name: 'suspend-state' }),
        step([], 'read-children-resources', { 'child-type': 'deployment', 'include-runtime': true }),
      ],
      READ_TIME,
    );
    if (state !== 'running' && state !== 'reload-required' && state !== 'restart-required') return false;
    const spec = this.loaded ?? this.spec();
    const isAsWritten = state === 'running' && spec.sockets.bindings.http?.port !== 0;
    const bound = isAsWritten ? boundIn(spec) : await askBound(this.connection, spec).catch(() => this.bound);
    // A probe that began during a change may end after the look that follows it.
    if (look < this.#looks.shown) return true;
    this.#looks.shown = look;
    const statuses = Object.entries(isObject(deployments) ? deployments : {});
    this.look();
    this.bound = bound;
    this.sight = {
      processState: state === 'running' ? undefined : state,
      isSuspended: suspension !== 'RUNNING',
      deployments: new Map(statuses.map(([name, deployment]) => [name, field(deployment, 'status')])),
    };
    return true;
  }

  async #hasStarted(): Promise<Finding> {
    if (!(await this.refresh())) return { ok: false, problem: 'it had not finished its boot' };
    if (this.#hasBooted) return { ok: true };
    const errors = await this.connection.run(
      step([['core-service', 'management']], 'read-boot-errors'),
      READ_TIME,
    );
    const clashes: string[] = [];
    for (const error of isList(errors) ? errors : []) {
      const text = failureText(
        field(error, 'failed-services') ??
          field(error, 'services-missing-dependencies') ??
          field(error, 'failure-description'),
      );
      const address = field(field(error, 'failed-operation'), 'address');
      const deployment = field(isList(address) ? address[0] : null, 'deployment');
      if (typeof deployment === 'string') this.failures.set(deployment, text);
      // WildFly would run on without that listener, and another program would get its requests.
      else if (this.loaded && PORT_TAKEN.test(toJson(error))) clashes.push(text);
      else if (this.loaded) this.bootErrors.push(text);
    }
    if (clashes.length > 0)
      return { ok: false, problem: `a port is in use: ${clashes.join('; ')}`, fatal: true };
    this.#hasBooted = true;
    return { ok: true };
  }
}
