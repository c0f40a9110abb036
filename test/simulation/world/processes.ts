/** One server's processes, which outlive controllers. Each is `booting`, `up`, `ending` or `gone`. */
export class ProcessTable {
  live = new Set();
  /** The versions on which a process of this server has failed. */
  failedOn = new Set();

  constructor(
    private world,
    public host,
    public server,
  ) {}

  get serving() {
    return [...this.live].find(({ state }) => state === 'up');
  }

  /** How a version is broken here: it `exits` at once, `hangs`, or `falters` soon after it is ready. */
  flawOf(version) {
    const flaw = this.world.flaws.get(version);
    return flaw?.servers.includes(this.server) ? flaw.kind : undefined;
  }

  spawn({ version, inputs }) {
    const { world, server } = this;
    const { dice, timeline } = world;
    if (this.live.size > 0) world.violate('runs-once', `${server} is spawned while it has a process.`);
    const child = { version, inputs, state: 'booting', since: timeline.time, onExit: undefined };
    this.live.add(child);
    world.holds.onSpawn(server, version);
    world.moment('spawn', this.host, `${server} v${version}`);

    const flaw = this.flawOf(version);
    timeline.after(dice.between(5, 45), () => {
      if (child.state !== 'booting' || flaw === 'hangs') return;
      if (flaw === 'exits') return this.die(child);
      child.state = 'up';
      world.trace(this.host, `${server} v${version} is up`);
      if (flaw === 'falters') timeline.after(dice.between(1, 150), () => this.die(child));
    });
    return child;
  }

  signal(child, signal) {
    if (child.state === 'gone') return;
    if (signal === 'SIGKILL') this.world.timeline.after(1, () => this.#exit(child));
    if (child.state === 'ending') return;
    child.state = 'ending';
    this.world.moment('signal', this.host, `${this.server} v${child.version} ${signal}`);
    this.world.availability.check(this.server);
    const { dice, timeline } = this.world;
    timeline.after(dice.chance(0.02) ? 10_000 : dice.between(1, this.world.drainTime), () =>
      this.#exit(child),
    );
  }

  die(child) {
    if (child.state !== 'ending' && child.state !== 'gone') this.fail(child);
    this.#exit(child);
  }

  fail({ version }) {
    this.failedOn.add(version);
    this.world.availability.excuse(this.server, 'failed');
  }

  #exit(child) {
    if (!this.live.delete(child)) return;
    child.state = 'gone';
    this.world.trace(this.host, `${this.server} v${child.version} is gone`);
    child.onExit?.();
  }
}
