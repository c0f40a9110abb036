import { DomainController } from '../../../domain-controller/domain-controller.ts';
import { HostController } from '../../../host-controller/host-controller.ts';
import { HostState } from '../../../host-controller/host-state.ts';
import { MasterLink } from '../../../host-controller/master-link.ts';
import { Activities } from '../../../shared/activities.ts';
import { machine as describeMachine } from '../../shared/spec/models.ts';
import { Disk } from './disk.ts';
import { Route } from './network.ts';
import { simulatedRuntime } from './runtime.ts';
import { Life } from './timeline.ts';

export const PULSE = { interval: 1000, timeout: 3000 };
const MACHINE = describeMachine();

/** One host: its disk, its route to the master, and the controller that runs there now, if one does. */
export class Machine {
  life;
  /** The controller's parts, from when slaves can reach it. */
  listening;
  /** The same, from when it takes requests. */
  running;
  #rollouts;

  constructor(
    private world,
    { name, servers, tree },
  ) {
    this.name = name;
    this.servers = servers;
    this.isMaster = name === 'master';
    this.disk = new Disk(world, name, tree);
    this.route = new Route(world, name);
  }

  /** Wires the real controllers as cli/controller/parts.ts and boot.ts do. */
  async boot() {
    if (this.life) return;
    const { world, name, disk, isMaster } = this;
    const life = (this.life = new Life(world.timeline));
    const { newId } = world;
    const log = this.#log();
    const activities = new Activities(life, newId);
    const controller = { hostName: name, master: isMaster, adminOnly: false };
    const content = disk.repository(life);
    const shared = { machine: MACHINE, controller, content, activities, clock: life, newId, log };
    world.moment('boot', name);

    const runtime = simulatedRuntime(world, this, life);
    const state = new HostState(disk.stateFile(life, 'host state'), 'boot', log);
    const host = new HostController({ ...shared, file: disk.hostFile(life), state, runtime });
    const store = disk.openStore(life, isMaster ? undefined : () => host.domain);
    const rosterFile = isMaster ? world.availability.watchRoster(disk.stateFile(life, 'roster')) : undefined;
    let open;
    const ready = new Promise((resolve) => (open = resolve));
    const domain = new DomainController({ ...shared, store, rosterFile, pulse: PULSE, ready });
    if (isMaster) {
      this.#rollouts = domain.rollouts;
      world.holds.onMasterBoot(domain.rollouts);
      domain.rollouts.onEnd((status) => world.operator?.onEnd(status));
      if (store.held) world.note('held rollout taken up', name);
    }
    await host.fleet.adopt();
    this.listening = { life, log, host, domain, activities, runtime };
    await life.sleep(world.dice.latency());

    await host.recover((transaction) => store.hasCommitted(transaction));
    const ownEnd = {
      report: (failure) => domain.report(name, failure),
      reportServers: (servers) => domain.reportServers(name, servers),
    };
    host.ownPort = ownEnd;
    const registration = isMaster ? host.registration() : { ...host.registration(), servers: [] };
    await domain.admit(registration, host, (welcome) => isMaster && host.welcome(welcome, ownEnd));
    this.running = this.listening;
    open();
    if (isMaster) return;
    const dials = [(timeout) => this.route.dial(life, timeout)];
    await new MasterLink({ dials, host, pulse: PULSE, clock: life, random: world.dice.random, log }).run();
  }

  crash() {
    if (!this.life) return;
    if (this.isMaster) this.world.holds.onMasterCrash(this.#rollouts);
    this.life.isOver = true;
    this.life = this.listening = this.running = undefined;
  }

  #log() {
    const { world, name } = this;
    const write = (fields, text = fields) => {
      world.trace(name, `log: ${text}`);
      // Only an error that nobody has foreseen is logged whole.
      if (fields.err) world.violate('no-fault', `${name} logs: ${text} ${fields.err.stack}`);
    };
    return { debug: write, info: write, warn: write, error: write };
  }
}
