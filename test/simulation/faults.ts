import { PULSE } from './world/machine.ts';

/** The points in a change at which a fault is aimed, since chance alone would seldom hit them. */
const MOMENTS = [
  ...['prepare', 'update', 'revert', 'stage', 'commit', 'abort', 'settle', 'rest', 'welcome', 'boot'],
  ...['updating', 'updated', 'rolling-back', 'spawn', 'signal'],
  ...['intent', 'rollout', 'verdict', 'host state', 'staged host file', 'host file'].map(
    (it) => `${it} written`,
  ),
];

/** Each does its harm to a machine, and returns what mends it. */
const KINDS = [crash, crash, crash, freeze, breakLink, partition, partition, fillDisk, killServer];

/** Inflicts random faults until `stop`. */
export class Faults {
  #aimed = [];
  #mends = new Set();

  constructor(private world) {
    world.onMoment = (kind, where) => {
      const index = this.#aimed.findIndex((moments) => moments.includes(kind));
      if (index < 0 || world.dice.chance(0.4)) return;
      this.#aimed.splice(index, 1);
      world.timeline.after(world.dice.pick([0, 0, 2, 8, 40]), () => this.#inflict(world.machine(where)));
    };
  }

  /** One more fault: at once, or at one of the next moments of some kinds. */
  add() {
    const { dice, machines } = this.world;
    if (dice.chance(0.2)) this.#inflict(dice.pick(machines));
    else if (dice.chance(0.25)) this.#aimed.push(['held written']);
    else this.#aimed.push([dice.pick(MOMENTS), dice.pick(MOMENTS)]);
  }

  stop() {
    this.world.isCalm = true;
    this.world.repeats = 0;
    for (const mend of this.#mends) mend();
    this.world.trace('faults', 'are over');
  }

  #inflict(near) {
    if (this.world.isCalm) return;
    const { world } = this;
    const { dice } = world;
    world.faultAt = world.timeline.time;
    const machine = dice.pick([near, near, world.master, dice.pick(world.machines)]);
    const undo = dice.pick(KINDS)(world, machine);
    if (!undo) return;
    const mend = () => this.#mends.delete(mend) && undo();
    this.#mends.add(mend);
    // Some are over before the master gives a host up, and some after.
    world.timeline.after(dice.between(1, dice.pick([100, 1000, 2.5 * PULSE.timeout])), mend);
  }
}

function crash(world, machine) {
  if (!machine.life) return undefined;
  world.note(`fault: ${machine.isMaster ? 'master' : 'slave'} crashes`, machine.name);
  machine.crash();
  const told = world.dice.chance(0.8) ? ['master', 'host'] : [];
  for (const { route } of machine.isMaster ? world.slaves : [machine]) route.cut(told);
  return () => void machine.boot();
}

function freeze(world, { life, name }) {
  if (!life) return undefined;
  world.note('fault: controller freezes', name);
  life.freeze();
  return () => {
    world.trace(name, 'thaws');
    life.thaw();
  };
}

function breakLink(world, machine) {
  const { route, name } = slaveNear(world, machine);
  const told = world.dice.pick([['master', 'host'], ['master', 'host'], ['master'], ['host'], []]);
  world.note(`fault: link ${told.length === 2 ? 'breaks' : 'is left half-open'}`, name, { told });
  route.cut(told);
}

function partition(world, machine) {
  const { route, name } = slaveNear(world, machine);
  const towards = world.dice.pick([['master', 'host'], ['master'], ['host']]);
  world.note(`fault: partition ${towards.length === 2 ? 'both ways' : 'one way'}`, name, { towards });
  for (const end of towards) route.blocked[end] = true;
  return () => {
    world.trace(name, 'is reachable again');
    route.heal();
  };
}

function fillDisk(world, { disk, name }) {
  world.note('fault: disk fills', name);
  disk.isFull = disk.hasBeenFull = true;
  return () => {
    world.trace(name, 'has room again');
    disk.isFull = false;
  };
}

function killServer(world) {
  const table = world.dice.pick([...world.tables.values()]);
  for (const child of table.live) {
    world.note('fault: server dies', table.host, table.server);
    table.die(child);
  }
}

function slaveNear({ dice, slaves }, machine) {
  return machine.isMaster ? dice.pick(slaves) : machine;
}
