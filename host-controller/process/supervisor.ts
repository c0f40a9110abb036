import { messageOf, Refusal } from '../../shared/errors.ts';
import type { ProcessSpec } from '../../shared/spec/server-spec.ts';
import type { DeploymentStatus } from '../../shared/spec/server-status.ts';
import type { Goal } from '../servers/driver.ts';
import type { Readied } from './launcher.ts';
import type { Effect, Event, Finding } from './phases.ts';
import type { LaunchRecord } from './record.ts';
import { type Failure, hasReached, progressOf } from './progress.ts';
import { step, STOPPED, wakeAt } from './supervision.ts';
import type { ProcessGroup } from './system/group.ts';
import { Waiters } from './waiters.ts';

/** What a supervisor needs from its server. */
export interface Charge {
  readonly name: string;
  rules(): ProcessSpec;
  ready(): Promise<Readied | undefined>;
  watch(group: ProcessGroup): Watcher;
  /** Puts `launch()` on disk. Never rejects. */
  record(): Promise<void>;
  /** Never rejects. */
  outputSince(position: number): Promise<string>;
  describe(cause: string, output?: string): string;
  onFailure(failure: string): void;
  /** Its status may differ from before. */
  onChange?(): void;
}

/** Asks one run of a process how it is. */
export interface Watcher {
  probe(question: 'ready' | 'live', rules: ProcessSpec): Promise<Finding>;
  /** As of the last probe or look. */
  ports(): number[];
  look(): unknown;
}

/** One attempt to run the process. Whatever is heard of an earlier one is dropped. */
interface Run {
  launch?: Pick<LaunchRecord, 'token' | 'position' | 'startedAt'>;
  group?: ProcessGroup;
  prober?: Watcher;
  ending?: boolean;
}

const MAX_TIMER = 2 ** 31 - 1;

/** Carries out the effects of one process's supervision, and feeds it what happens. */
export class Supervisor {
  private state = STOPPED;
  private run: Run = {};
  private timer: NodeJS.Timeout | undefined;
  private failure: Failure | undefined;
  /** The time of day at which the steady clock read zero. It moves when the system's clock is set. */
  private epoch = 0;
  private reported: Promise<void> = Promise.resolve();
  private readonly waiters = new Waiters();

  constructor(private readonly charge: Charge) {}

  get isHealthy(): boolean {
    return hasReached(this.state, 'healthy');
  }

  /** Also cuts a back-off short. */
  start(): void {
    this.handle({ type: 'start' });
  }

  adopt(launch: LaunchRecord, group: ProcessGroup): void {
    const { startedAt, healthy, restarts } = launch;
    this.run = { launch };
    this.watch(
      this.run,
      group,
      group.leaderGone().then(() => 'exited'),
    );
    this.run.prober?.look();
    this.handle({ type: 'adopted', since: performance.now() - (Date.now() - startedAt), healthy, restarts });
  }

  /** Applies rules that have changed. */
  refresh(): void {
    this.handle({ type: 'tick' });
  }

  halt(how: 'stop' | 'kill'): Promise<void> {
    this.handle({ type: how });
    return this.waiters.until('stopped', this.state);
  }

  /** Rejects at the next failure. */
  reaches(goal: Goal): Promise<void> {
    return this.waiters.until(goal, this.state);
  }

  status(): DeploymentStatus {
    const { launch, group, prober } = this.run;
    return {
      name: this.charge.name,
      ...progressOf(this.state, this.failure, this.epoch),
      ...(this.state.phase.name === 'proving' && { fit: false }),
      ...(group && { pid: group.leader.pid, startedAt: launch?.startedAt }),
      restarts: this.state.restarts,
      ports: prober?.ports() ?? [],
    };
  }

  launch(): Omit<LaunchRecord, 'retiring'> | undefined {
    const { launch, group } = this.run;
    if (!launch) return undefined;
    const { token, position, startedAt } = launch;
    const { phase, restarts } = this.state;
    const healthy = phase.name === 'healthy';
    return {
      deployment: this.charge.name,
      token,
      position,
      startedAt,
      leader: group?.leader,
      healthy,
      restarts,
    };
  }

  private handle(event: Event, from: Run = this.run): void {
    if (from !== this.run) return;
    const before = this.state.phase.name;
    const rules = this.charge.rules();
    const { state, effects } = step(this.state, event, {
      now: performance.now(),
      jitter: Math.random(),
      rules,
    });
    this.state = state;
    const phase = state.phase.name;

    clearTimeout(this.timer);
    const delay = Math.ceil(wakeAt(state, rules) - performance.now());
    if (delay < Infinity)
      this.timer = setTimeout(() => this.refresh(), Math.min(Math.max(delay, 0), MAX_TIMER));
    if (['stopped', 'waiting', 'library'].includes(phase)) this.run = {};
    if (hasReached(state, 'healthy')) this.failure = undefined;
    if (phase !== before && [phase, before].includes('healthy')) void this.charge.record();
    for (const effect of effects) this.perform(effect, before === 'healthy');
    this.waiters.onStep(this.state);
    if (phase !== before) this.charge.onChange?.();
  }

  private perform(effect: Effect, wasHealthy: boolean): void {
    switch (effect.type) {
      case 'spawn':
        this.run = {};
        return void this.spawn(this.run);
      case 'probe':
        return void this.probe(this.run, effect.question);
      case 'signal':
        return void this.signal(this.run, effect.signal);
      case 'report':
        this.reported = this.report(effect.cause, wasHealthy);
    }
  }

  private async spawn(run: Run): Promise<void> {
    try {
      const readied = await this.charge.ready();
      if (!readied) return this.handle({ type: 'found-library' }, run);
      run.launch = { token: readied.token, position: readied.position, startedAt: Date.now() };
      await this.charge.record();
      if (run !== this.run) return;
      const { group, ended } = readied.spawn();
      if (!group) throw new Refusal(await ended);
      this.watch(run, group, ended);
      this.handle({ type: 'spawned' }, run);
      await this.charge.record();
    } catch (error) {
      this.handle({ type: 'spawn-failed', cause: messageOf(error) }, run);
    }
  }

  private watch(run: Run, group: ProcessGroup, ended: Promise<string>): void {
    run.group = group;
    run.prober = this.charge.watch(group);
    void ended.then((how) => this.handle({ type: 'exited', how }, run));
  }

  private async probe(run: Run, question: 'ready' | 'live'): Promise<void> {
    const finding = await run.prober
      ?.probe(question, this.charge.rules())
      .catch((error: unknown): Finding => ({ ok: false, problem: messageOf(error) }));
    if (finding) this.handle({ type: 'probed', finding }, run);
  }

  private async signal(run: Run, signal: NodeJS.Signals): Promise<void> {
    run.group?.signal(signal);
    if (run.ending) return;
    run.ending = true;
    // The server hears of a failure before any respawn, since it may want another spec instead.
    await Promise.all([run.group?.gone(), this.reported]);
    this.handle({ type: 'gone' }, run);
  }

  private async report(cause: string, wasHealthy: boolean): Promise<void> {
    this.epoch = Date.now() - performance.now();
    this.failure = { text: this.charge.describe(cause), wasHealthy };
    const { launch } = this.run;
    const text = this.charge.describe(cause, launch && (await this.charge.outputSince(launch.position)));
    this.failure = { text, wasHealthy };
    // In this order, since the server may answer by waiting for the next run.
    this.waiters.onFailure(text);
    this.charge.onFailure(text);
  }
}
