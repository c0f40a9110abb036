import { hasReached, progressOf } from '../../../host-controller/process/progress.ts';
import { step, STOPPED, wakeAt } from '../../../host-controller/process/supervision.ts';
import { Waiters } from '../../../host-controller/process/waiters.ts';

/** Carries out the real supervision machine's effects on a process table, as the real supervisor does on Linux. */
export class SimulatedSupervisor {
  state = STOPPED;
  /** One attempt to run the process. Whatever is heard of an earlier one is dropped. */
  run = {};
  isRetired = false;
  onFailure;
  #failure;
  #callOff;
  #waiters = new Waiters();

  constructor(
    private driver,
    public plan,
  ) {}

  get status() {
    return {
      ...progressOf(this.state, this.#failure, 0),
      ...(this.state.phase.name === 'proving' && { fit: false }),
    };
  }

  get isHealthy() {
    return this.state.phase.name === 'healthy';
  }

  adopt(child, healthy) {
    this.#watch(this.run, child);
    this.handle({ type: 'adopted', since: child.since, healthy, restarts: 0 });
  }

  until(goal) {
    return this.#waiters.until(goal, this.state);
  }

  handle(event, from = this.run) {
    if (from !== this.run) return;
    const { life, world, table } = this.driver;
    const rules = this.plan.spec.deployments[0].process;
    const wasHealthy = this.isHealthy;
    const { state, effects } = step(this.state, event, {
      now: life.now(),
      jitter: world.dice.random(),
      rules,
    });
    this.state = state;

    this.#callOff?.();
    const delay = Math.ceil(wakeAt(state, rules) - life.now());
    if (delay < Infinity) this.#callOff = life.after(Math.max(delay, 0), () => this.handle({ type: 'tick' }));
    if (state.phase.name === 'stopped' || state.phase.name === 'waiting') this.run = {};
    if (hasReached(state, 'healthy')) this.#failure = undefined;
    if (this.isHealthy !== wasHealthy) void this.driver.save();
    if (this.isHealthy && !wasHealthy && !this.isRetired) world.availability.onHealthy(table.server);
    for (const effect of effects) this.#perform(effect, wasHealthy);
    this.#waiters.onStep(this.state);
    this.driver.rotation.changed();
  }

  #perform(effect, wasHealthy) {
    const { run } = this;
    if (effect.type === 'spawn') void this.#spawn((this.run = {}));
    if (effect.type === 'signal') void this.#signal(run, effect.signal);
    if (effect.type === 'report') run.reported = this.#report(run, effect.cause, wasHealthy);
    if (effect.type === 'probe') {
      const finding = run.child.state === 'up' ? { ok: true } : { ok: false, problem: 'it did not answer' };
      void Promise.resolve().then(() => this.handle({ type: 'probed', finding }, run));
    }
  }

  async #spawn(run) {
    await this.driver.vacated();
    await this.driver.save();
    if (run !== this.run || this.isRetired) return;
    this.#watch(run, this.driver.table.spawn(this.plan));
    this.handle({ type: 'spawned' }, run);
    void this.driver.save();
  }

  #watch(run, child) {
    run.child = child;
    run.gone = this.driver.exitOf(child);
    void run.gone.then(() => this.handle({ type: 'exited', how: 'exited' }, run));
  }

  async #signal(run, signal) {
    this.driver.table.signal(run.child, signal);
    if (run.isEnding) return;
    run.isEnding = true;
    await Promise.all([run.gone, run.reported]);
    this.handle({ type: 'gone' }, run);
  }

  async #report({ child }, cause, wasHealthy) {
    const { table, life } = this.driver;
    const text = `v${child.version} failed on ${table.server}: ${cause}.`;
    if (table.flawOf(child.version)) table.fail(child);
    this.#failure = { text, wasHealthy };
    await life.sleep(1);
    this.#waiters.onFailure(text);
    this.onFailure?.(text);
  }
}
