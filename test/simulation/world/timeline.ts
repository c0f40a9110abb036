/** Simulated time. One event runs at a time, with all the promises that it settles. */
export class Timeline {
  time = 0;
  /** The next is the last. */
  #events = [];

  now = () => this.time;

  after(delay, run) {
    const event = { time: this.time + delay, run };
    const events = this.#events;
    let index = events.length;
    for (; index > 0 && events[index - 1].time <= event.time; index--) events[index] = events[index - 1];
    events[index] = event;
    return () => void (event.run = undefined);
  }

  sleep(delay) {
    return new Promise((resolve) => this.after(delay, resolve));
  }

  async runUntil(isOver) {
    // A thread's first seed is started by plain code, whose ticks come before the promises that it has settled.
    await Promise.resolve();
    for (;;) {
      // A tick that a promise asks for comes only when no promise is left to run.
      await new Promise(process.nextTick);
      if (isOver()) return;
      let event = this.#events.pop();
      while (!event.run) event = this.#events.pop();
      this.time = event.time;
      event.run();
    }
  }
}

/** One controller process, and its Clock. All that it hears comes through `after`, so a dead one does nothing. */
export class Life {
  isOver = false;
  /** What fell due while it was frozen. */
  #backlog;

  constructor(private timeline) {}

  now = () => this.timeline.time;

  after(delay, run) {
    let isWanted = true;
    const fire = () => {
      if (this.isOver || !isWanted) return;
      if (this.#backlog) this.#backlog.push(fire);
      else run();
    };
    const callOff = this.timeline.after(delay, fire);
    return () => {
      isWanted = false;
      callOff();
    };
  }

  sleep(delay) {
    return new Promise((resolve) => this.after(delay, resolve));
  }

  freeze() {
    this.#backlog ??= [];
  }

  thaw() {
    for (const fire of this.#backlog ?? []) this.timeline.after(0, fire);
    this.#backlog = undefined;
  }
}
