import { isDeepStrictEqual } from 'node:util';
import PQueue from 'p-queue';
import type { Logger } from 'pino';
import { messageOf } from '../../../shared/errors.ts';
import {
  type AdminChange,
  type AdminModel,
  type AdminOutcome,
  ChangeRefused,
  NoAdminServer,
  type Surroundings,
} from '../../../shared/model/admin-servers.ts';
import type { Answer, Operation } from '../../../shared/model/operation.ts';
import { type Connection, NoAnswer } from '../connection.ts';
import { resourceSteps } from '../differences.ts';
import { ELYTRON_EXTENSION } from '../endpoint.ts';
import type { ModelResource } from '../resources.ts';
import { standaloneXml } from '../standalone-xml.ts';
import { AdminJvm, type AdminLaunch } from './jvm.ts';
import { change, PATIENCE, read } from './questions.ts';
import { standIns } from './stand-ins.ts';

/** One profile's admin-only server. It does one thing at a time, and has a JVM only while it is needed. */
export class AdminServer {
  readonly #queue = new PQueue({ concurrency: 1 });
  readonly #closing = new AbortController();
  #jvm: AdminJvm | undefined;
  /** What the JVM holds. Undefined where that is not known. */
  #model: AdminModel | undefined;
  #idleTimer: NodeJS.Timeout | undefined;
  #isStarting = false;

  constructor(
    private readonly launch: Omit<AdminLaunch, 'xml'>,
    private readonly idleTime: number,
    private readonly log: Logger,
  ) {}

  get isStarting(): boolean {
    return this.#isStarting;
  }

  get isIdle(): boolean {
    return this.#jvm !== undefined && this.#queue.pending + this.#queue.size === 0;
  }

  canDescribe({ surroundings }: AdminModel): boolean {
    return isDeepStrictEqual(this.#model?.surroundings.extensions, surroundings.extensions);
  }

  read(model: AdminModel, operation: Operation, signal?: AbortSignal): Promise<Answer> {
    return this.#inTurn(signal, async () => read(await this.#holding(model), operation));
  }

  describe(model: AdminModel, operation: Operation, signal?: AbortSignal): Promise<Answer> {
    return this.#inTurn(signal, async () => {
      const held = this.canDescribe(model) ? this.#model : undefined;
      return read(await this.#holding(held ?? model), operation);
    });
  }

  change<Conclusion extends { readonly model: AdminModel }>(
    model: AdminModel,
    { operations, surroundings }: AdminChange,
    conclude: (outcome: AdminOutcome) => Conclusion,
    signal?: AbortSignal,
  ): Promise<Conclusion> {
    return this.#inTurn(signal, async () => {
      const widened = { ...model, surroundings: union(model.surroundings, surroundings) };
      const connection = await this.#holding(widened);
      const { removals } = resourceSteps(this.#standIns(widened.surroundings), this.#standIns(surroundings));
      signal?.throwIfAborted();
      this.#model = undefined;
      const outcome = await change(connection, model, operations, removals).catch((error: unknown) => {
        if (error instanceof ChangeRefused) this.#model = widened;
        throw error;
      });
      const conclusion = conclude(outcome);
      this.#model = conclusion.model;
      return conclusion;
    });
  }

  /** Stops the JVM once it has nothing to do. */
  rest(): Promise<void> {
    return this.#queue.add(() => this.#stop());
  }

  async close(): Promise<void> {
    this.#closing.abort(new NoAdminServer('The controller is stopping.'));
    clearTimeout(this.#idleTimer);
    await Promise.all([this.#jvm?.end(), this.rest()]);
  }

  #inTurn<Result>(signal: AbortSignal | undefined, work: () => Promise<Result>): Promise<Result> {
    return this.#queue.add(async () => {
      this.#closing.signal.throwIfAborted();
      signal?.throwIfAborted();
      clearTimeout(this.#idleTimer);
      try {
        return await work();
      } catch (error) {
        if (!(error instanceof NoAnswer)) throw error;
        await this.#stop();
        throw new NoAdminServer(`${this.#name} has failed: ${error.message}. Try again.`);
      } finally {
        this.#idleTimer = setTimeout(() => void this.rest(), this.idleTime).unref();
      }
    });
  }

  /** Surroundings change in place. Other subsystems take a new JVM, in which nothing of a dropped change lingers. */
  async #holding(model: AdminModel): Promise<Connection> {
    const [jvm, held] = [this.#jvm, this.#model];
    this.#model = undefined;
    const digests = ({ subsystems }: AdminModel): string[] =>
      Object.values(subsystems)
        .map(({ digest }) => digest)
        .sort();
    const suits = jvm && held && !jvm.hasEnded && isDeepStrictEqual(digests(held), digests(model));
    const { connection } = suits && (await this.#surround(jvm, held, model)) ? jvm : await this.#start(model);
    this.#model = model;
    return connection;
  }

  async #surround({ connection }: AdminJvm, from: AdminModel, to: AdminModel): Promise<boolean> {
    const { changes, removals } = resourceSteps(
      this.#standIns(from.surroundings),
      this.#standIns(to.surroundings),
    );
    if (changes.length + removals.length === 0) return true;
    return connection.runAll([...changes, ...removals], PATIENCE).then(
      () => true,
      () => false,
    );
  }

  async #start(model: AdminModel): Promise<AdminJvm> {
    const subsystems = Object.fromEntries(
      Object.entries(model.subsystems).map(([name, { xml }]) => [name, xml]),
    );
    this.#isStarting = true;
    try {
      await this.#stop();
      const xml = standaloneXml({
        resources: this.#standIns(model.surroundings),
        subsystems,
        deployments: [],
      });
      this.#jvm = await AdminJvm.start({ ...this.launch, xml }, this.#closing.signal);
      this.log.info(`${this.#name} has started.`);
      return this.#jvm;
    } catch (error) {
      throw new NoAdminServer(`${this.#name} cannot be started: ${messageOf(error)}`);
    } finally {
      this.#isStarting = false;
    }
  }

  async #stop(): Promise<void> {
    const jvm = this.#jvm;
    this.#jvm = this.#model = undefined;
    await jvm?.end();
    if (jvm) this.log.info(`${this.#name} has stopped.`);
  }

  /** Elytron's extension is there for the endpoint, whatever the domain lists. */
  #standIns(surroundings: Surroundings): ModelResource[] {
    const extensions = surroundings.extensions.filter((name) => name !== ELYTRON_EXTENSION);
    return standIns({ ...surroundings, extensions }, this.launch.folders);
  }

  get #name(): string {
    return `The admin-only WildFly for the profile ${this.launch.profile}`;
  }
}

function union(a: Surroundings, b: Surroundings): Surroundings {
  const both = (key: keyof Surroundings): string[] => [...new Set([...a[key], ...b[key]])];
  return {
    extensions: both('extensions'),
    paths: both('paths'),
    interfaces: both('interfaces'),
    bindings: both('bindings'),
    outboundBindings: both('outboundBindings'),
  };
}
