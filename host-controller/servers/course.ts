import { messageOf, Refusal } from '../../shared/errors.ts';
import { unlessAborted } from '../../shared/signals.ts';
import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import type { ServerStatus, StartMode } from '../../shared/spec/server-status.ts';
import type { Driver, Order, Plan, Standing } from './driver.ts';
import { Rotation } from './rotation.ts';
import { Interrupted, type Trial, type TrialState } from './runtime.ts';
import { runningStatus } from './status.ts';
import { Suspension } from './suspension.ts';
import { Turns } from './turns.ts';

interface OpenTrial {
  readonly wasDown: boolean;
  /** Tells whoever waits for the trial, or has been told that it succeeded. */
  onFailure: (reason: string) => void;
  arrival?: Promise<void>;
}

/** Keeps a server's running and last good spec, from its start through its trials to its stop. */
export class Course<P extends Plan> {
  protected standing: Standing<P> | undefined;
  private stopping: { readonly spec: ServerSpec } | undefined;
  private openTrial: OpenTrial | undefined;
  private wayBack: Promise<void> | undefined;
  private turns = new Turns();
  /** Ends the attempts that are under way or wait for their turn. */
  private attempts = new AbortController();
  protected readonly suspension: Suspension;

  constructor(
    private readonly name: string,
    protected readonly driver: Driver<P>,
    private readonly now: () => number,
    readonly rotation = new Rotation(),
  ) {
    this.suspension = new Suspension(rotation);
  }

  status(): ServerStatus {
    if (this.standing) return runningStatus(this.standing, this.driver.deployments(), this.driver.jvm?.());
    if (!this.stopping) return { state: 'stopped', deployments: [] };
    return { state: 'stopping', spec: this.stopping.spec, deployments: this.driver.deployments() };
  }

  trial(): TrialState | undefined {
    if (!this.standing || !(this.openTrial ?? this.wayBack)) return undefined;
    const { openTrial, standing } = this;
    return { isOpen: openTrial !== undefined, lastGood: standing.lastGood.spec, arrival: openTrial?.arrival };
  }

  start(spec: ServerSpec, mode?: StartMode): Promise<void> {
    if (!this.standing) {
      const ready = this.begin(spec, mode);
      return this.turns.take(() => ready);
    }
    // A failed server has nothing to lose, and `spec` may hold the cure.
    return this.turns.take(async () => {
      if (!this.openTrial && this.status().state === 'failed') await this.begin(spec, mode);
    });
  }

  /** Carries on from an earlier controller. A trial that it left open is still to be kept or reverted. */
  resume(standing: Standing<P>): void {
    if (standing.running !== standing.lastGood) this.openTrial = { wasDown: false, onFailure: ignore };
    const ready = this.run(standing, { replace: [], goal: 'ready' }).catch(ignore);
    if (this.openTrial) this.openTrial.arrival = ready;
    // It may have been on its way back, which then still holds up the rest of its group.
    if (!this.openTrial && this.status().state === 'starting') this.wayBack = ready;
  }

  attempt(spec: ServerSpec, { mode, onLateFailure, ...change }: Trial): Promise<void> {
    const { replace } = change;
    const { signal } = this.attempts;
    return this.turns.take(async () => {
      signal.throwIfAborted();
      if (!this.standing) throw this.interruption();
      this.wayBack = undefined;
      const running = await unlessAborted(this.driver.prepare(spec, change), signal);
      signal.throwIfAborted();

      const failed = new AbortController();
      const trial: OpenTrial = {
        wasDown: this.openTrial?.wasDown ?? this.status().state !== 'started',
        onFailure: (reason) => failed.abort(new Refusal(reason)),
      };
      this.openTrial = trial;
      // An earlier trial may have failed meanwhile, and this one overtakes its way back.
      this.wayBack = undefined;
      if (replace === 'all') this.suspension.callOff();
      const suspended = replace === 'all' ? mode === 'suspend' : this.standing.suspended;
      const healthy = this.run({ ...this.standing, running, suspended }, { replace, goal: 'healthy' });
      healthy.catch((error: unknown) => this.fail(trial, messageOf(error)));
      await unlessAborted(unlessAborted(healthy, failed.signal), signal);
      failed.signal.throwIfAborted();
      trial.onFailure = onLateFailure;
    });
  }

  async keep(): Promise<void> {
    // A stop ends the trial, which leaves nothing to keep.
    const kept = this.turns.take(async () => {
      if (!this.openTrial || !this.standing) return;
      this.openTrial = undefined;
      this.standing = { ...this.standing, lastGood: this.standing.running };
      await this.driver.record(this.standing);
    });
    await kept.catch(ignore);
  }

  async revert(): Promise<void> {
    this.endAttempts(new Refusal(`The change to ${this.name} was rolled back before it had proved healthy.`));
    this.goBack();
    const { wayBack } = this;
    try {
      await wayBack;
    } finally {
      if (this.wayBack === wayBack) this.wayBack = undefined;
    }
  }

  protected async halt(how: 'stop' | 'kill', drainTime?: number): Promise<void> {
    const spec = this.standing?.running.spec ?? this.stopping?.spec;
    if (!spec) return;
    const stopping = { spec };
    this.stopping = stopping;
    this.standing = this.openTrial = this.wayBack = undefined;
    this.endAttempts(this.interruption());
    this.turns.interrupt(this.interruption());
    this.turns = new Turns();
    this.suspension.callOff();
    if (how === 'kill') this.rotation.cutShort();
    this.rotation.changed();

    await Promise.all([this.driver.record(undefined), this.driver.halt(how, drainTime)]);
    if (this.stopping === stopping) this.stopping = undefined;
    this.rotation.stopped();
  }

  private begin(spec: ServerSpec, mode: StartMode | undefined): Promise<void> {
    const plan = this.driver.plan(spec);
    this.wayBack = undefined;
    const standing = { running: plan, lastGood: plan, startedAt: this.now(), suspended: mode === 'suspend' };
    return this.run(standing, { replace: [], goal: 'ready' });
  }

  private run(standing: Standing<P>, order: Order): Promise<void> {
    const trial = this.openTrial;
    this.standing = standing;
    const recorded = this.driver.record(standing);
    const reached = this.driver.run(standing.running, {
      ...order,
      onFailure: (reason) => this.fail(trial, reason),
    });
    const done = Promise.all([recorded, reached]).then(ignore);
    this.rotation.changed();
    // A stop may come before anyone waits for this.
    void done.catch(ignore).then(() => this.rotation.changed());
    return done;
  }

  private fail(trial: OpenTrial | undefined, reason: string): void {
    if (!trial || trial !== this.openTrial) return;
    this.goBack();
    trial.onFailure(reason);
  }

  private goBack(): void {
    const { openTrial: trial, standing } = this;
    if (!trial || !standing) return;
    this.openTrial = undefined;
    const back = this.run({ ...standing, running: standing.lastGood }, { replace: [], goal: 'healthy' });
    this.wayBack = this.turns.take(() => (trial.wasDown ? back.catch(ignore) : back));
    this.wayBack.catch(ignore);
  }

  private endAttempts(reason: Error): void {
    this.attempts.abort(reason);
    this.attempts = new AbortController();
  }

  private interruption(): Interrupted {
    return new Interrupted(`${this.name} was stopped.`);
  }
}

function ignore(): void {}
