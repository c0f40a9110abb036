import type { Logger } from 'pino';
import type { RoleAuthority } from '../../shared/access/role-authority.ts';
import { Cancelled } from '../../shared/activities.ts';
import { isMisaddressed } from '../../shared/engine/errors.ts';
import { messageOf, Refusal } from '../../shared/errors.ts';
import { hostOf } from '../../shared/model/address.ts';
import type { Answer } from '../../shared/model/operation.ts';
import type { Resource } from '../../shared/model/resource.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import { authorshipOf, lineOf } from '../revisions/record.ts';
import type { Store } from '../store/store.ts';
import { answer } from '../subsystems/answer.ts';
import { settleKinds } from '../subsystems/kinds.ts';
import type { Coordinator, Write } from '../transaction/coordinator.ts';
import type { Conclusion } from '../transaction/run.ts';
import { Guard } from './access/guard.ts';
import { hostEndedBy, untilFreeToEnd } from './endings.ts';
import { cancellation, changeFailure, domainFailure, failure, stepFailure } from './failures.ts';
import { misdirection } from './misdirection.ts';
import { abortedResponse, leftBehind, serverGroups, unfinishedResponse, withWarnings } from './response.ts';
import { settledServers } from './settled-servers.ts';
import {
  descriptionOf,
  isRuntime,
  isWrite,
  leavesOf,
  namesOf,
  type Step,
  StepFailure,
  successOf,
} from './steps.ts';

/** On a host, WildFly answers these as it does a change. */
const SNAPSHOT_CHANGES = ['take-snapshot', 'delete-snapshot'];

const PLAN_IGNORED =
  'The rollout plan has no effect here: starting and stopping are immediate, and not undone.';
const CANNOT_DETACH =
  'A composite that starts or stops servers after a change cannot be detached. Send those steps afterwards.';
const SAVED_ANYWAY =
  "The composite's changes to the model are saved. Only a step that acts at once, such as a start, has failed.";

interface Parts {
  readonly store: Pick<Store, 'current'>;
  /** Stands in for all that has an effect, in a dry run. */
  readonly dry?: {
    run(write: Write): Promise<Conclusion>;
    answer(step: Step, tree: Resource): Promise<Answer>;
  };
  readonly coordinator: Coordinator;
  readonly authority: RoleAuthority;
  readonly log: Logger;
}

/** One request, from its first step to its response. */
export class Request {
  readonly guard: Guard;
  readonly #root: Step;
  readonly #answers = new Map<Step, Answer>();
  /** The runtime steps that have been set off. Nothing takes them back. */
  readonly #launched = new Set<Step>();

  constructor(
    private readonly given: Omit<Write, 'steps' | 'title' | 'authorship'>,
    private readonly parts: Parts,
  ) {
    this.#root = given.request;
    this.guard = new Guard(parts.authority, given.request, given.scope, parts.store.current().tree);
  }

  async respond(): Promise<ValueObject> {
    return this.guard.filter(await this.#respond());
  }

  async #respond(): Promise<ValueObject> {
    const steps = leavesOf(this.#root);
    const { signal } = this.given.activity;
    signal.addEventListener('abort', () => this.#log(`is called off. ${messageOf(signal.reason)}`));
    const response = await this.#carryOut(steps).catch((error: unknown) => {
      if (error instanceof Cancelled) return cancellation(`${error.message} Nothing was changed.`);
      throw error;
    });
    if (response.outcome === 'success' || this.#launched.size === 0) return response;
    const lasting = { ...response, 'rolled-back': false };
    if (response.outcome !== 'cancelled') return lasting;
    const description =
      `${messageOf(signal.reason)} No change to the model was made, but what had been ` +
      `set off goes on and is not undone: ${namesOf([...this.#launched])}.`;
    return { ...lasting, 'failure-description': description };
  }

  async #carryOut(steps: readonly Step[]): Promise<ValueObject> {
    const operations = steps.map(({ operation }) => operation);
    const { scope } = this.given;
    if (scope.adminServers) await settleKinds(this.parts.store.current().tree, operations, scope);
    const denied = await this.guard.admitAll(steps);
    if (denied) {
      return steps.some(isWrite)
        ? changeFailure(this.#root, denied)
        : stepFailure(this.#root, this.#answers, denied);
    }
    return steps.some(isWrite) ? this.#write(steps) : this.#act(steps);
  }

  async #act(steps: readonly Step[]): Promise<ValueObject> {
    const [root, answers] = [this.#root, this.#answers];
    const { headers, scope } = this.given;
    const failed = await this.#runEach(steps);
    const host = hostOf(root.operation.address) ?? '';
    if (SNAPSHOT_CHANGES.includes(root.operation.name) && scope.hosts?.names().includes(host)) {
      return failed
        ? changeFailure(root, failed)
        : { outcome: null, result: null, ...successOf(root, answers), 'server-groups': null };
    }
    if (failed) return stepFailure(root, answers, failed);
    const ignoresPlan = headers.plan && steps.some(isRuntime);
    return withWarnings(successOf(root, answers), ignoresPlan ? [PLAN_IGNORED] : []);
  }

  /**
   * Runtime operations cannot be undone, so they stay outside the transaction: those in front of the
   * first write run before it, and the others once it has committed.
   */
  async #write(all: readonly Step[]): Promise<ValueObject> {
    const root = this.#root;
    const first = all.findIndex(isWrite);
    const steps = all.slice(first).filter((step) => !isRuntime(step));

    const misdirected = all.map((step) => misdirection(step, this.given.scope)).find(Boolean);
    if (misdirected) return failure(descriptionOf(root, misdirected));
    const last = all.slice(first).filter(isRuntime);
    if (last.length > 0 && this.given.headers.detach) return failure(CANNOT_DETACH);
    const early = await this.#runEach(all.slice(0, first));
    if (early) return changeFailure(root, early);

    const conclusion = await (this.parts.dry ?? this.parts.coordinator)
      .run({
        ...this.given,
        scope: { ...this.given.scope, guard: this.guard, starter: this.guard },
        steps,
        title: namesOf(all, lineOf),
        authorship: authorshipOf(this.given.scope.caller, steps),
      })
      .catch((error: unknown) => (error instanceof Refusal ? error : Promise.reject(error as Error)));
    if (conclusion instanceof Refusal) return this.#refused(steps, conclusion);
    if (conclusion.unfinished) return unfinishedResponse(conclusion);
    this.#log(conclusion.cause ? 'was undone.' : 'is done.');
    if (conclusion.cause) return abortedResponse(conclusion, conclusion.cause);
    return this.#finish(conclusion, last);
  }

  #refused(steps: readonly Step[], refusal: Refusal): ValueObject {
    const { signal } = this.given.activity;
    if (signal.aborted) return cancellation(`${messageOf(signal.reason)} Nothing was changed.`);
    if (!(refusal instanceof StepFailure)) return domainFailure(refusal.message);
    const changesDomain = steps.some((step) => isWrite(step) && hostOf(step.operation.address) === undefined);
    if (changesDomain) return changeFailure(this.#root, refusal);
    for (const step of steps.slice(0, steps.indexOf(refusal.step))) this.#answers.set(step, {});
    return stepFailure(this.#root, this.#answers, refusal);
  }

  /** The change is saved, and its activity refuses a cancel, so nothing here ends as cancelled. */
  async #finish(conclusion: Conclusion, last: readonly Step[]): Promise<ValueObject> {
    const [root, answers] = [this.#root, this.#answers];
    for (const [step, given] of conclusion.answers) answers.set(step, given);
    const late = await this.#runEach(last);
    const response = late
      ? failure(descriptionOf(root, late), { 'rolled-back': false })
      : { result: null, ...successOf(root, answers) };
    const servers = serverGroups(conclusion, await settledServers(conclusion.plan));
    return withWarnings({ outcome: null, ...response, 'server-groups': servers }, [
      ...(late ? [SAVED_ANYWAY] : []),
      ...leftBehind(conclusion),
      ...conclusion.warnings,
    ]);
  }

  /** Stops at the first failure, and returns it. A cancel is thrown. All the steps see one revision. */
  async #runEach(steps: readonly Step[]): Promise<StepFailure | undefined> {
    const { scope, activity } = this.given;
    const { tree } = this.parts.store.current();
    for (const step of steps) {
      activity.signal.throwIfAborted();
      const misdirected = misdirection(step, scope);
      if (misdirected) return misdirected;
      try {
        this.#answers.set(step, await this.#run(step, tree));
      } catch (error) {
        if (!(error instanceof Refusal)) throw error;
        // A step that asks several hosts reports the cancel as so many failures.
        activity.signal.throwIfAborted();
        if (isMisaddressed(error)) this.#launched.delete(step);
        return new StepFailure(step, error.message);
      }
    }
    return undefined;
  }

  async #run(step: Step, tree: Resource): Promise<Answer> {
    if (this.parts.dry) return this.parts.dry.answer(step, tree);
    const { scope, activity } = this.given;
    const launch = (): Promise<Answer> => {
      if (isRuntime(step)) this.#launched.add(step);
      return answer(tree, step.operation, scope);
    };
    const host = hostEndedBy(step.operation);
    if (host === undefined) return launch();
    await untilFreeToEnd(host, this.given, this.parts.coordinator);
    activity.signal.throwIfAborted();
    return activity.sealedDuring(`host ${host} has already been sent the ${step.operation.name}.`, launch);
  }

  #log(ending: string): void {
    if (this.parts.dry) return;
    const { caller } = this.given.scope;
    const { revision } = this.parts.store.current();
    this.parts.log.info({ caller, revision }, `${namesOf(leavesOf(this.#root))} by ${caller.user} ${ending}`);
  }
}
