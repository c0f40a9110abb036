import { messageOf, Refusal } from '../../shared/errors.ts';
import { unlessAborted } from '../../shared/signals.ts';
import type { DeploymentSpec } from '../../shared/spec/server-spec.ts';
import type { Host } from '../process/launcher.ts';
import { enabled, JVM } from '../process/plan.ts';
import { Supervisor } from '../process/supervisor.ts';
import type { Order } from '../servers/driver.ts';
import { describeFailure } from '../servers/failure.ts';
import type { OutputLog } from '../servers/output/output-log.ts';
import type { Rotation } from '../servers/rotation.ts';
import { askUnready, failureOf, hasFailed, Retries } from './ailments.ts';
import { canReach, change, interruptedBy, type Step } from './changes.ts';
import { subjectsOf } from './differences.ts';
import { provideContent } from './folder.ts';
import { examine } from './health.ts';
import { Jvm } from './jvm.ts';
import { ready } from './process.ts';
import { Proofs } from './proofs.ts';
import { recognise } from './recognise.ts';
import type { WildFlyServerSpec } from './resources.ts';

export interface Surroundings {
  readonly host: Host;
  readonly output: OutputLog;
  readonly rotation: Rotation;
  readonly isSuspended: () => boolean;
  /** Resolves once the server's earlier processes are gone. */
  readonly vacated: () => Promise<unknown>;
  readonly save: () => Promise<void>;
}

/** A server from one start to its stop: a JVM that is supervised, and changed while it runs. */
export class WildFlyServer {
  readonly supervisor: Supervisor;
  readonly proofs: Proofs = new Proofs(this);
  onFailure: Order['onFailure'];
  /** The latest run. */
  jvm: Jvm | undefined;
  /** What an adopted JVM may turn out to run. */
  candidates: readonly WildFlyServerSpec[] = [];
  #booting: WildFlyServerSpec | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  /** Ends a drain. */
  #health = new AbortController();
  /** What WildFly has stopped and started again for a change that failed. */
  #shaken: readonly string[] = [];
  readonly #retries = new Retries();

  /** `spec` is what it is to run, and what a respawn boots from. */
  constructor(
    public spec: WildFlyServerSpec,
    private readonly around: Surroundings,
  ) {
    const { host, output } = around;
    this.supervisor = new Supervisor({
      name: JVM,
      rules: () => this.spec.wildfly.rules,
      ready: async () => {
        await around.vacated();
        this.#booting = this.spec;
        return ready(this.#booting, around.isSuspended(), host, output);
      },
      watch: (group) =>
        (this.jvm = new Jvm(
          group,
          () => this.spec,
          this.#booting,
          () => this.#onSight(),
        )),
      record: around.save,
      outputSince: (position) => output.since(spec.folders.log, position).catch(() => ''),
      describe: (cause, text) => describeFailure(JVM, spec, cause, text),
      onFailure: (failure) => {
        host.log.warn({ server: spec.name }, failure);
        this.onFailure?.(failure);
      },
      onChange: () => {
        if (!this.supervisor.isHealthy) this.#health.abort();
        else if (this.#health.signal.aborted) this.#health = new AbortController();
        around.rotation.changed();
      },
    });
  }

  get isUp(): boolean {
    return this.supervisor.status().state === 'ready';
  }

  /** Drains the whole server, unless its JVM is down. `stop` is given what is left of `time`. */
  leave(time: number, stop: (timeLeft: number) => Promise<void>): Promise<void> {
    if (!this.supervisor.isHealthy) return stop(time);
    return this.around.rotation.without(
      { spec: this.spec, parts: 'all', time, signal: this.#health.signal },
      stop,
    );
  }

  /**
   * Brings the JVM to `spec`, after any change under way. Resolves to false where only another JVM can
   * run that. It judges what it deploys, and at a start or an adoption all the rest too.
   */
  async reach(how: Step & Pick<Order, 'goal'>, isFresh: boolean, signal: AbortSignal): Promise<boolean> {
    const { spec } = this;
    const judged = new Set<DeploymentSpec>();
    const judge = (deployments: readonly DeploymentSpec[], isTrusted?: boolean): void => {
      for (const deployment of deployments) judged.add(deployment);
      this.proofs.demand(deployments, isTrusted);
      this.around.rotation.changed();
    };
    const isAdopted = !isFresh && how.goal === 'ready';
    const loaded = isFresh || isAdopted ? undefined : this.jvm?.loaded;
    judge(loaded ? subjectsOf(loaded, spec, how.replace) : enabled(spec), isAdopted && how.isFinal);
    this.proofs.begin();
    try {
      await unlessAborted(this.supervisor.reaches('ready'), signal);
      const jvm = await unlessAborted(
        this.#inTurn(() => this.#change(spec, how, signal, judge)),
        signal,
      );
      if (!jvm) return false;
      await askUnready(jvm, spec);
      await Promise.all(
        [...judged].map((deployment) => this.#judge(deployment, jvm, spec, how.goal, signal)),
      );
      await unlessAborted(this.supervisor.reaches(how.goal), signal);
      return true;
    } finally {
      this.proofs.end();
      this.around.rotation.changed();
    }
  }

  #inTurn<Result>(work: () => Promise<Result>): Promise<Result> {
    const done = this.#queue.then(work);
    this.#queue = done.catch(() => undefined);
    return done;
  }

  async #change(
    to: WildFlyServerSpec,
    how: Step,
    signal: AbortSignal,
    onDeploying?: (subjects: readonly DeploymentSpec[]) => void,
  ): Promise<Jvm | undefined> {
    signal.throwIfAborted();
    const { jvm } = this;
    if (!jvm) return undefined;
    const from = (jvm.loaded ??= await recognise(jvm, [to, ...this.candidates], signal));
    if (!from || !canReach(jvm, from, to, how)) return undefined;
    this.candidates = [from, to];
    const deployed = subjectsOf(from, to, how.replace);
    const subjects = deployed.map(({ name }) => name);
    const shaken = how.isFinal ? this.#shaken : [];
    this.#shaken = [];
    onDeploying?.([...deployed, ...enabled(to).filter(({ name }) => shaken.includes(name))]);
    return this.around.rotation.without({ spec: from, parts: interruptedBy(from, to, how), signal }, () => {
      signal.throwIfAborted();
      return this.#apply(jvm, from, to, how, subjects);
    });
  }

  async #apply(
    jvm: Jvm,
    from: WildFlyServerSpec,
    to: WildFlyServerSpec,
    how: Step,
    subjects: readonly string[],
  ): Promise<Jvm | undefined> {
    try {
      if (subjects.length > 0) await provideContent(to, (hash) => this.around.host.contentPath(hash));
      if (!(await change(jvm, from, to, how))) return undefined;
      for (const name of subjects) for (const notes of [jvm.failures, jvm.unready]) notes.delete(name);
    } catch (error) {
      this.#shaken = subjects;
      throw new Refusal(describeFailure(subjects.join(', ') || 'The change', to, messageOf(error)));
    } finally {
      if (jvm.loaded && !jvm.isStuck) await jvm.refresh().catch(() => undefined);
    }
    return jvm;
  }

  async #judge(
    deployment: DeploymentSpec,
    jvm: Jvm,
    spec: WildFlyServerSpec,
    goal: Order['goal'],
    signal: AbortSignal,
  ): Promise<void> {
    const { name } = deployment;
    const { connection } = jvm;
    const asks = !hasFailed(jvm, name) && !this.around.isSuspended();
    const problem = asks ? await examine(deployment, { spec, connection, goal, signal }) : undefined;
    signal.throwIfAborted();
    if (problem === undefined) jvm.unready.delete(name);
    else jvm.unready.set(name, problem);
    const failure = failureOf(jvm, spec, name);
    if (failure !== undefined) throw new Refusal(failure);
  }

  #onSight(): void {
    const { jvm, spec } = this;
    const warn = (text: string): void => this.around.host.log.warn({ server: spec.name }, text);
    for (const error of jvm?.bootErrors.splice(0) ?? [])
      warn(`Server ${spec.name} has started with an error: ${error}`);
    if (!jvm || this.proofs.isChanging) return;
    void askUnready(jvm, spec).then(() => this.around.rotation.changed());
    for (const name of this.#retries.due(jvm, spec)) {
      const redeploy = async (): Promise<unknown> =>
        spec === this.spec && this.#change(spec, { replace: [name] }, new AbortController().signal);
      this.#inTurn(redeploy).catch((error: unknown) => warn(messageOf(error)));
    }
  }
}
