import type { Logger } from 'pino';
import type { Activities } from '../../shared/activities.ts';
import type { Clock } from '../../shared/clock.ts';
import { messageOf } from '../../shared/errors.ts';
import { OperationError } from '../../shared/model/operation.ts';
import type { Caller } from '../../shared/model/scope.ts';
import type { RolloutAccess, RolloutStatus, Steering } from '../../shared/rollout/rollouts.ts';
import { failureText, leftBehind } from '../requests/response.ts';
import type { Store } from '../store/store.ts';
import type { Write } from './planning.ts';
import type { Conclusion, Run } from './run.ts';
import { statusOf } from './status.ts';
import { obstacleIn } from './steering.ts';
import type { Turnstile } from './turnstile.ts';

const ENDED_KEPT = 100;

interface LedgerOptions {
  readonly store: Store;
  readonly activities: Activities;
  readonly clock: Clock;
  readonly log: Logger;
}

/** The changes under way and the newest that have ended, for operators to follow and steer. */
export class Ledger implements RolloutAccess {
  readonly #ended: RolloutStatus[] = [];
  readonly #listeners: ((status: RolloutStatus) => void)[] = [];

  constructor(
    private readonly turnstile: Turnstile,
    private readonly runs: ReadonlyMap<string, Run>,
    private readonly options: LedgerOptions,
  ) {}

  list(): RolloutStatus[] {
    const waiting = this.turnstile.writes.filter(({ activity }) => !this.runs.has(activity.id));
    return [
      ...this.#ended,
      ...[...this.runs.values()].map((run) => run.status),
      ...waiting.map((write) => statusOf(write, write.activity.locks ? 'preparing' : 'waiting')),
    ].sort((a, b) => a.startedAt - b.startedAt);
  }

  isSaved(id: string): boolean {
    return this.options.store.hasCommitted(id);
  }

  explainAbsence(id: string): string {
    return this.isSaved(id)
      ? `Rollout ${id} has already ended, and its change is saved.`
      : `No rollout with the id ${id} is under way, and none has been saved under it. ` +
          'One that was moving when its master ended has been undone.';
  }

  onEnd(listener: (status: RolloutStatus) => void): void {
    this.#listeners.push(listener);
  }

  async steer(id: string, steering: Steering, by: Caller): Promise<string | undefined> {
    const { activities, log } = this.options;
    const status = this.list().find((each) => each.id === id);
    if (!status) return this.explainAbsence(id);
    const run = this.runs.get(id);
    const isBeyondAbort = status.endedAt !== undefined || status.state === 'rolling-back';
    const obstacle = steering === 'abort' ? isBeyondAbort && obstacleIn(status.state) : run?.steer(steering);
    if (obstacle || (!run && steering !== 'abort'))
      return `Rollout ${id} ${obstacle || obstacleIn(status.state)}.`;
    const refusal = steering === 'abort' ? activities.cancel(id, by) : undefined;
    if (refusal !== undefined) return refusal;

    log.info({ transaction: id, caller: by }, `Rollout ${id} is told to ${steering} by ${by.user}.`);
    const fault = await run?.recorded();
    if (fault === undefined) return undefined;
    throw new OperationError(
      `The ${steering} is in effect, but a restart of the master would forget it. ${fault}`,
    );
  }

  noteEnd(run: Run, conclusion: Conclusion): void {
    const { status } = run;
    if (status.groups.length === 0 && !this.#isFollowed(run.plan.write)) return;
    const { cause } = conclusion;
    const { id, title, user, state } = status;
    this.options.log.info({ transaction: id }, `Rollout ${id}, ${title} by ${user}, has ended as ${state}.`);
    const warnings = cause ? [] : [...leftBehind(conclusion), ...conclusion.warnings];
    this.#note({ ...status, warnings, failure: cause && failureText(conclusion, cause) });
  }

  noteUnbegun(write: Write, error: unknown): void {
    if (!this.#isFollowed(write)) return;
    const { aborted } = write.activity.signal;
    const failure = messageOf(error) + (aborted ? ' Nothing was changed.' : '');
    this.#note({ ...statusOf(write, aborted ? 'aborted' : 'failed'), failure });
  }

  /** Someone may have seen it in the list, and want to know how it has ended. */
  #isFollowed(write: Write): boolean {
    return write.activity.signal.aborted || this.turnstile.delayed.has(write);
  }

  #note(status: RolloutStatus): void {
    const ended = { ...status, waitingFor: [], endedAt: this.options.clock.now() };
    if (this.#ended.push(ended) > ENDED_KEPT) this.#ended.shift();
    for (const listener of this.#listeners) listener(ended);
  }
}
