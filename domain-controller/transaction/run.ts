import type { Logger } from 'pino';
import type { Activity } from '../../shared/activities.ts';
import { messageOf } from '../../shared/errors.ts';
import type { Answer } from '../../shared/model/operation.ts';
import type { RolloutStatus, Steering } from '../../shared/rollout/rollouts.ts';
import type { Step } from '../requests/steps.ts';
import type { GroupRecord } from '../rollout/group.ts';
import { Errands } from './errands.ts';
import { Hold, type HoldSurroundings } from './hold.ts';
import type { Plan } from './planning.ts';
import { checkCanHold, checkRollout } from './protocols.ts';
import { Scribe } from './scribe.ts';
import { activityStatusOf, groupsOf, shownState, stateOf, statusOf } from './status.ts';
import { eventsFor } from './steering.ts';
import type { Cause, TransactionEffect, TransactionEvent } from './events.ts';
import { Transaction } from './transaction.ts';
import { commitWarnings } from './warnings.ts';

/** How a transaction has ended, or stands when its caller is answered. */
export interface Conclusion {
  readonly plan: Plan;
  /** Absent where it has committed. */
  readonly cause?: Cause;
  /** It goes on: its caller has `detached`, or it is `left` to the next master. */
  readonly unfinished?: 'detached' | 'left';
  readonly answers: ReadonlyMap<Step, Answer>;
  readonly groups: readonly GroupRecord[];
  readonly warnings: readonly string[];
}

export interface Surroundings extends HoldSurroundings {
  readonly log: Logger;
  /** Commits and tells the hosts. Each of the promises that it gives holds one host's warnings. */
  readonly commit: (onSaved: () => void) => Promise<Promise<string[]>[]>;
}

/** Does the effects of one transaction, and feeds it what comes of them. */
export class Run {
  /** Resolves at the end, or when the rollout begins for a caller who asked not to wait. */
  readonly answer: Promise<Conclusion>;

  readonly #activity: Activity;
  readonly #transaction: Transaction;
  readonly #errands: Errands;
  readonly #scribe: Scribe;
  readonly #hold: Hold;
  #verdictSent = false;
  #isLeft = false;
  #giveAnswer: (conclusion: Conclusion) => void = () => undefined;
  #end: (conclusion: Conclusion) => void = () => undefined;

  constructor(
    readonly plan: Plan,
    private readonly around: Surroundings,
  ) {
    const { write, draft } = plan;
    this.#activity = write.activity;
    this.#errands = new Errands(plan, around.hosts, () => this.isUndecided);
    this.#transaction = new Transaction({
      ...this.#errands.participants,
      plan: write.headers.plan,
      domain: draft.base,
      check: (chosen, targets) => checkRollout(chosen, targets, plan, around),
      standing: around.standing,
    });
    this.#scribe = new Scribe(plan, around);
    this.#hold = new Hold(plan, this.#transaction, (event) => this.feed(event), around);
    this.answer = new Promise((resolve) => (this.#giveAnswer = resolve));
  }

  /** Once the verdict has been sent out, a host that joins must be told in its welcome. */
  get isUndecided(): boolean {
    return !this.#verdictSent;
  }

  /** It rests, and the journal says so. */
  get canBeLeft(): boolean {
    return this.#activity.isResting && !this.#hold.keeper.pending;
  }

  get status(): RolloutStatus {
    const transaction = this.#transaction;
    const state = shownState(stateOf(transaction), this.#hold.keeper.isKept);
    return { ...statusOf(this.plan.write, state), groups: groupsOf(transaction, this.#hold) };
  }

  /** Resolves at the very end, and never rejects. */
  start(): Promise<Conclusion> {
    const { signal } = this.#activity;
    const cancel = (): void => this.feed({ type: 'cancelled', message: messageOf(signal.reason) });
    return new Promise((resolve) => {
      this.#end = resolve;
      this.#perform(this.#transaction.start());
      if (signal.aborted) cancel();
      else signal.addEventListener('abort', cancel);
    });
  }

  feed(event: TransactionEvent): void {
    if (!this.#isLeft) this.#perform(this.#transaction.handle(event), event);
  }

  /** Returns why nothing has changed, if nothing has. */
  steer(steering: Exclude<Steering, 'abort'>): string | undefined {
    if (this.#isLeft) return 'is left to the next master, since this one is ending';
    const events = eventsFor(steering, this.#transaction);
    if (typeof events === 'string') return events;
    if (steering === 'pause') checkCanHold(this.#involved, this.around.hosts.roster);
    for (const event of events) this.feed(event);
    return undefined;
  }

  /** Resolves once the journal knows whether it is held, or with the reason why it does not. */
  recorded(): Promise<string | undefined> {
    return this.#hold.keeper.tried();
  }

  notice(host: string): void {
    if (!this.#transaction.rollout?.isHeld) return;
    if (this.#involved.includes(host)) this.feed({ type: 'doubted', host });
    else this.#hold.tell(host);
  }

  /** A held change must not move, or be undone, just because this master's links are closing. */
  retire(): void {
    if (!this.#transaction.rollout?.isHeld || this.#isLeft) return;
    this.#isLeft = true;
    this.#activity.seal('the master is ending. Abort it under the next one.');
    this.#hold.end();
    this.#giveAnswer({ ...this.#conclusion([]), unfinished: 'left' });
  }

  get #involved(): string[] {
    const servers = this.#transaction.rollout?.groups.flatMap((group) => group.servers) ?? [];
    return [...this.plan.hostSteps.keys(), ...servers.map(({ host }) => host)];
  }

  #perform(effects: readonly TransactionEffect[], event?: TransactionEvent): void {
    this.#activity.status = activityStatusOf(this.#transaction);
    this.#hold.follow(event);
    for (const effect of effects) {
      void this.#do(effect)
        .catch((error: unknown): TransactionEvent => ({ type: 'store-failed', message: messageOf(error) }))
        .then((next) => next && this.feed(next));
    }
  }

  async #do(effect: TransactionEffect): Promise<TransactionEvent | void> {
    // No master may take up a change that has gone on to its verdict, or that its caller was told had failed.
    const isFinal = effect.type === 'stage' || effect.type === 'commit' || effect.type === 'abort';
    if (effect.type === 'commit') this.#activity.seal('its change is being saved, or has been.');
    if (effect.type === 'abort') this.#activity.seal('it has been undone already.');
    const { pending } = this.#hold.keeper;
    if (isFinal && pending) await this.#activity.wait('the journal to be written', pending);

    switch (effect.type) {
      case 'record-intent':
        return this.#scribe.intent();
      case 'stage':
        if (this.#transaction.phase !== 'staging') return;
        return this.#errands.stage(effect.host);
      case 'prepare':
      case 'recheck':
        return this.#errands[effect.type](effect.host);
      case 'record-rollout':
        await this.#scribe.rollout(effect.plan, effect.targets);
        this.feed({ type: 'recorded' });
        return this.#answerEarly();
      case 'update':
      case 'revert':
        return this.#errands[effect.type](effect.host, effect.server);
      case 'progress':
        return this.#scribe.progress(effect.progress);
      case 'commit': {
        const saving = this.around.commit(() => (this.#verdictSent = true));
        const confirmations = await this.#activity.wait('the verdict to reach the disk', saving);
        this.#errands.warnings.push(...(await Promise.all(confirmations)).flat());
        return { type: 'concluded' };
      }
      case 'abort':
        this.#verdictSent = true;
        // Both may fail: a transaction with no verdict counts as aborted, and a host asks when it returns.
        await Promise.allSettled([this.#scribe.aborted(), ...this.#errands.abortAll()]);
        return { type: 'concluded' };
      case 'answer': {
        const conclusion = this.#conclusion(this.#transaction.rollout?.groups ?? []);
        this.#hold.end();
        this.#end(conclusion);
        return this.#giveAnswer(conclusion);
      }
    }
  }

  #answerEarly(): void {
    const { request, headers } = this.plan.write;
    if (this.#transaction.cause) return;
    if (headers.detach) return this.#giveAnswer({ ...this.#conclusion([]), unfinished: 'detached' });
    // A plan or a composite is there to be judged, so only a plain restart is answered early.
    if (!this.#errands.detached || headers.plan || request.steps) return;
    // A default plan's canary may wait for the very caller who would take the restart for done.
    const mayHold = this.#transaction.rollout?.groups.some(({ plan }) => plan.canary);
    this.#giveAnswer({ ...this.#conclusion([]), ...(mayHold && { unfinished: 'detached' }) });
  }

  #conclusion(groups: readonly GroupRecord[]): Conclusion {
    const { cause } = this.#transaction;
    const { answers, warnings } = this.#errands;
    const all = cause ? [] : [...commitWarnings(this.#transaction, groups, this.plan.draft), ...warnings];
    return { plan: this.plan, cause, answers, groups, warnings: all };
  }
}
