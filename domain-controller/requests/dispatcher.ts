import type { Logger } from 'pino';
import { type Activities, type Activity, Cancelled } from '../../shared/activities.ts';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { kindOf, runOperation } from '../../shared/engine/engine.ts';
import { choices, noSuchResource, noSuchType } from '../../shared/engine/errors.ts';
import { messageOf, Refusal } from '../../shared/errors.ts';
import type { Management, Progress } from '../../shared/management/management.ts';
import { formatAddress, hostOf } from '../../shared/model/address.ts';
import { type Answer, OperationError } from '../../shared/model/operation.ts';
import type { Caller, Scope } from '../../shared/model/scope.ts';
import type { Value, ValueObject } from '../../shared/values/value.ts';
import type { HostRegistry } from '../hosts/registry.ts';
import { MASTER_ONLY } from '../store/replica-store.ts';
import type { Store } from '../store/store.ts';
import type { Coordinator } from '../transaction/coordinator.ts';
import { cancellation, changeFailure, domainFailure, failure, stepFailure } from './failures.ts';
import { type Headers, readHeaders } from './headers.ts';
import { abortedResponse, leftBehind, serverGroups, withReloadRequired, withWarnings } from './response.ts';
import { settledServers } from './settled-servers.ts';
import { descriptionOf, leavesOf, parseSteps, type Step, StepFailure, successOf } from './steps.ts';

/** On a host, WildFly answers these as it does a change. */
const SNAPSHOT_CHANGES = ['take-snapshot', 'delete-snapshot'];

export interface DispatcherOptions extends Pick<
  Scope,
  'machine' | 'controller' | 'content' | 'file' | 'control'
> {
  readonly ready?: Promise<void>;
  readonly store: Store;
  readonly hosts: HostRegistry;
  readonly coordinator: Coordinator;
  readonly activities: Activities;
  readonly log: Logger;
}

interface Request {
  readonly root: Step;
  readonly headers: Headers;
  readonly scope: Scope;
  readonly activity: Activity;
  readonly answers: Map<Step, Answer>;
  readonly onProgress?: (progress: Progress) => void;
}

/** Answers the requests of a management port. Reads and runtime operations wait for no write. */
export class Dispatcher implements Management {
  #unanswered = 0;

  constructor(private readonly options: DispatcherOptions) {}

  get isAnswering(): boolean {
    return this.#unanswered > 0;
  }

  async execute(
    value: Value,
    caller: Caller,
    onProgress?: (progress: Progress) => void,
  ): Promise<ValueObject> {
    await this.options.ready;
    this.#unanswered++;
    const response = await this.#respond(value, caller, onProgress).finally(() => this.#unanswered--);
    return this.options.control?.state() === 'reload-required' ? withReloadRequired(response) : response;
  }

  async #respond(
    value: Value,
    caller: Caller,
    onProgress?: (progress: Progress) => void,
  ): Promise<ValueObject> {
    const { store, hosts, machine, controller, content, file, control, activities, log } = this.options;
    let activity: Activity | undefined;
    try {
      const root = parseSteps(value);
      const headers = readHeaders(root, store.current().tree);
      activity = activities.begin({ name: root.operation.name, address: root.operation.address, caller });
      const scope = {
        caller,
        machine,
        controller,
        content,
        file,
        control,
        activities,
        knownHosts: controller.master ? hosts.roster : undefined,
        hosts: hosts.accessFor(activity, headers.deadline),
      };
      const request = { root, headers, scope, activity, answers: new Map<Step, Answer>(), onProgress };
      const steps = leavesOf(root);
      const response = await (steps.some(isWrite) ? this.#write(request, steps) : this.#act(request, steps));
      return withWarnings(response, headers.warnings);
    } catch (error) {
      if (error instanceof Refusal) return failure(error.message);
      log.error({ err: error }, 'An operation has failed through a fault in Reeve.');
      return failure(`The operation has failed through a fault in Reeve: ${messageOf(error)}`);
    } finally {
      activity?.end();
    }
  }

  async addContent(bytes: AsyncIterable<Uint8Array>): Promise<string> {
    if (!this.options.controller.master) throw new OperationError(MASTER_ONLY);
    return this.options.content.add(bytes);
  }

  async #act(request: Request, steps: readonly Step[]): Promise<ValueObject> {
    const { root, answers, headers } = request;
    const failed = await this.#runEach(request, steps);
    const host = hostOf(root.operation.address) ?? '';
    if (SNAPSHOT_CHANGES.includes(root.operation.name) && this.options.hosts.names().includes(host)) {
      return failed
        ? changeFailure(root, failed)
        : { outcome: null, result: null, ...successOf(root, answers), 'server-groups': null };
    }
    if (failed) return stepFailure(root, answers, failed);
    const ignoresPlan = headers.plan && steps.some((step) => kind(step) === 'runtime');
    const warning =
      'The rollout plan has no effect here: starting and stopping are immediate, and not undone.';
    return withWarnings(successOf(root, answers), ignoresPlan ? [warning] : []);
  }

  /**
   * Runtime operations cannot be undone, so they stay outside the transaction: those in front of the
   * first write run before it, and the others once it has committed.
   */
  async #write(request: Request, all: readonly Step[]): Promise<ValueObject> {
    const { root, headers, scope, activity, answers, onProgress } = request;
    const first = all.findIndex(isWrite);
    const steps = all.slice(first).filter((step) => kind(step) !== 'runtime');
    const last = all.slice(first).filter((step) => kind(step) === 'runtime');

    const misdirected = all.map((step) => this.#misdirected(step)).find(Boolean);
    if (misdirected) return failure(descriptionOf(root, misdirected));
    const early = await this.#runEach(request, all.slice(0, first));
    if (early) return changeFailure(root, early);

    const conclusion = await this.options.coordinator
      .run({ request: root, steps, headers, scope, activity, onProgress })
      .catch((error: unknown) => (error instanceof Refusal ? error : Promise.reject(error as Error)));
    if (conclusion instanceof StepFailure) {
      const changesDomain = steps.some(
        (step) => isWrite(step) && hostOf(step.operation.address) === undefined,
      );
      if (changesDomain) return changeFailure(root, conclusion);
      for (const step of steps.slice(0, steps.indexOf(conclusion.step))) answers.set(step, {});
      return stepFailure(root, answers, conclusion);
    }
    if (conclusion instanceof Cancelled) return cancellation(conclusion.message);
    if (conclusion instanceof Refusal) return domainFailure(conclusion.message);
    this.#log(request, conclusion.cause ? 'was undone' : 'is done');
    if (conclusion.cause) return abortedResponse(conclusion, conclusion.cause);

    for (const [step, answer] of conclusion.answers) answers.set(step, answer);
    const late = await this.#runEach(request, last);
    const response = late
      ? failure(descriptionOf(root, late), { 'rolled-back': false })
      : { result: null, ...successOf(root, answers) };
    const servers = serverGroups(conclusion, await settledServers(conclusion.plan));
    return withWarnings({ outcome: null, ...response, 'server-groups': servers }, [
      ...(late
        ? [
            "The composite's changes to the model are saved. Only a step that acts at once, such as a start, has failed.",
          ]
        : []),
      ...leftBehind(conclusion),
      ...conclusion.warnings,
    ]);
  }

  /** Stops at the first failure, and returns it. All the steps see one revision. */
  async #runEach({ scope, answers }: Request, steps: readonly Step[]): Promise<StepFailure | undefined> {
    const { tree } = this.options.store.current();
    for (const step of steps) {
      const misdirected = this.#misdirected(step);
      if (misdirected) return misdirected;
      try {
        answers.set(step, await runOperation(DOMAIN, tree, step.operation, scope));
      } catch (error) {
        if (error instanceof Refusal) return new StepFailure(step, error.message);
        throw error;
      }
    }
    return undefined;
  }

  /** Why this controller cannot get a step to where it belongs, if it cannot. */
  #misdirected(step: Step): StepFailure | undefined {
    const { controller, hosts } = this.options;
    const { address } = step.operation;
    const host = hostOf(address);
    if (host === undefined)
      return controller.master || kind(step) === 'read' ? undefined : new StepFailure(step, MASTER_ONLY);
    if (host === '*') {
      return isWrite(step)
        ? new StepFailure(step, 'WFLYCTL0030: A change must name one host, not /host=*.')
        : undefined;
    }
    if (hosts.names().includes(host)) return undefined;
    // The engine tells a read that needs no host, such as a description, from one that does.
    if (address.length === 1 && kind(step) === 'read') return undefined;
    // WildFly learns what a host may contain from the host, so below a missing one it knows no type.
    const refuse = address.length > 1 ? noSuchType : noSuchResource;
    const advice = `No host named ${host} is connected. ${choices(hosts.names())}`;
    return new StepFailure(step, refuse(address, advice).message);
  }

  /** Parameters stay out of the log, since they may be passwords. */
  #log({ root, scope: { caller } }: Request, ending: string): void {
    const names = leavesOf(root).map(
      ({ operation }) => `${formatAddress(operation.address)}:${operation.name}`,
    );
    const shown = names.slice(0, 3).join(', ') + (names.length > 3 ? ` and ${names.length - 3} more` : '');
    const { revision } = this.options.store.current();
    this.options.log.info({ caller, revision }, `${shown} by ${caller.user} ${ending}.`);
  }
}

function kind({ operation }: Step): ReturnType<typeof kindOf> {
  return kindOf(DOMAIN, operation);
}

function isWrite(step: Step): boolean {
  return kind(step) === 'write';
}
