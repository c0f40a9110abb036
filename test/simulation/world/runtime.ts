import { Rotation } from '../../../host-controller/servers/rotation.ts';
import { DrivenServer } from '../../../host-controller/servers/server.ts';
import { SimulatedSupervisor } from './supervisor.ts';

/** Real servers over simulated drivers, for one controller. */
export function simulatedRuntime(world, machine, life) {
  const drivers = new Map();
  const servers = new Map();
  for (const name of machine.servers) {
    // A record is rewritten in place where the disk is full.
    const file = machine.disk.stateFile(life, `record of ${name}`, { needsRoom: false });
    drivers.set(name, new SimulatedDriver(world, life, world.tables.get(name), file));
    servers.set(name, new DrivenServer(name, drivers.get(name), life.now, drivers.get(name).rotation));
  }
  return {
    drivers,
    server: (name) => servers.get(name),
    check: async () => undefined,
    adopt: async () => machine.servers.filter((name) => drivers.get(name).adoptInto(servers.get(name))),
  };
}

/** Follows the process driver, for a server with one deployment. */
class SimulatedDriver {
  rotation = new Rotation();
  #balancer;
  #standing;
  #supervisor;
  #preparing = 0;
  /** The ends of processes that are on their way out. */
  #retiring = new Map();

  constructor(
    public world,
    public life,
    public table,
    private file,
  ) {}

  get isSteady() {
    return this.#preparing === 0 && this.#supervisor?.isHealthy && this.table.serving !== undefined;
  }

  plan(spec) {
    const version = Number(spec.deployments[0].content.hash);
    return { spec, version, inputs: `${version} ${Object.entries(spec.properties)}` };
  }

  async prepare(spec) {
    this.#preparing++;
    await this.life.sleep(this.world.dice.latency());
    this.#preparing--;
    return this.plan(spec);
  }

  canTake(spec) {
    return this.#supervisor?.plan.inputs === this.plan(spec).inputs;
  }

  async run(plan, { replace, goal, onFailure }) {
    if (this.#supervisor?.plan.inputs !== plan.inputs || replace.length > 0)
      this.#retire('stop', this.save());
    const supervisor = (this.#supervisor ??= new SimulatedSupervisor(this, plan));
    Object.assign(supervisor, { plan, onFailure });
    const outcomes = [...this.#retiring.values()];
    if (supervisor.status.state !== 'ready') {
      supervisor.handle({ type: 'start' });
      outcomes.push(supervisor.until(goal));
    }
    await Promise.all(outcomes);
  }

  async halt(how) {
    this.world.availability.excuse(this.table.server, 'stopped');
    this.#retire(how);
    await this.vacated();
    await this.save();
  }

  record(standing) {
    this.#standing = standing;
    return this.save();
  }

  save() {
    return this.file.write(() => ({
      standing: this.#standing,
      child: this.#supervisor?.run.child,
      healthy: this.#supervisor?.isHealthy,
      retiring: [...this.#retiring.keys()],
    }));
  }

  deployments() {
    const listeners = { http: { address: '127.0.0.1', port: 8080 } };
    return this.#supervisor ? [{ ...this.#supervisor.status, name: this.table.server[0], listeners }] : [];
  }

  balancer() {
    return this.table.server === 'b1'
      ? (this.#balancer ??= this.world.balancer?.drivenBy(this.life))
      : undefined;
  }

  vacated() {
    return Promise.all(this.#retiring.values());
  }

  exitOf(child) {
    return new Promise((resolve) => (child.onExit = () => this.life.after(0, resolve)));
  }

  /** Says whether the server was running. Any other process of it is a stray, and is ended. */
  adoptInto(server) {
    const { world, table } = this;
    const { standing, child: recorded, healthy, retiring = [] } = this.file.saved ?? {};
    for (const child of table.live) {
      if (child.inputs === standing?.running.inputs && !retiring.includes(child)) {
        world.note('server adopted', table.host, table.server);
        this.#supervisor = new SimulatedSupervisor(this, standing.running);
        this.#supervisor.adopt(child, child === recorded && healthy);
      } else {
        world.note('stray process ended', table.host, table.server);
        this.#awaitEnd(child, this.exitOf(child));
        table.signal(child, 'SIGTERM');
        this.life.after(3000, () => table.signal(child, 'SIGKILL'));
      }
    }
    if (!standing) return false;
    const crashed = recorded && !this.#supervisor;
    if (standing.running !== standing.lastGood) world.note('open trial adopted', table.host, table.server);
    server.resume(standing);
    if (crashed) server.revert().catch(() => undefined);
    return true;
  }

  /** `recorded` comes first, where a crash must not leave a process that is ending on record as a good one. */
  #retire(how, recorded = Promise.resolve()) {
    const supervisor = this.#supervisor;
    if (!supervisor) return;
    this.#supervisor = supervisor.onFailure = undefined;
    supervisor.isRetired = true;
    const { child } = supervisor.run;
    const stop = () => {
      if (supervisor.isHealthy) this.world.balancer?.check(this.table.server);
      supervisor.handle({ type: how });
      return supervisor.until('stopped');
    };
    const leave = { spec: supervisor.plan.spec, parts: [this.table.server[0]] };
    const halt = () => recorded.then(stop);
    if (child) this.#awaitEnd(child, supervisor.isHealthy ? this.rotation.without(leave, halt) : halt());
    else void stop();
  }

  #awaitEnd(child, end) {
    this.#retiring.set(
      child,
      end.then(() => void this.#retiring.delete(child)),
    );
  }
}
