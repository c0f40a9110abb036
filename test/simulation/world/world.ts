import { Availability } from '../checks/availability.ts';
import { Holds } from '../checks/holds.ts';
import { SimulatedBalancer } from './balancer.ts';
import { Dice } from './dice.ts';
import { Machine, PULSE } from './machine.ts';
import { GROUPS, LAYOUTS } from './models.ts';
import { ProcessTable } from './processes.ts';
import { Timeline } from './timeline.ts';

/** All that one seed runs in. */
export class World {
  timeline = new Timeline();
  /** The broken versions. */
  flaws = new Map();
  /** By server. */
  tables = new Map();
  /** The first guarantee that was broken. */
  violation;
  /** Hears of each point at which a fault may be aimed. */
  onMoment;
  /** Hears what a master journals, and how its rollouts end. */
  operator;
  /** The faults are over. */
  isCalm = false;
  /** When the domain was last seen at rest, and when the last fault came. */
  restedAt;
  faultAt = -Infinity;
  #ids = 0;

  /** `lines` takes the trace, where one is wanted. */
  constructor(
    seed,
    private counts,
    private lines,
  ) {
    const dice = (this.dice = new Dice(Math.imul(seed, 0x9e3779b1)));
    /** The share of commands and replies that come twice. */
    this.repeats = dice.pick([0, 0, 0.15]);
    /** The longest that a process usually takes to end. A slow one is still down when a controller is back. */
    this.drainTime = dice.pick([60, 600, 2000]);
    /** The groups that every plan of this run takes in batches. */
    this.rolling = GROUPS.filter(() => dice.chance(0.75));
    /** The most servers in such a batch. */
    this.batchSize = dice.pick([1, 1, 2]);
    this.machines = dice.pick(LAYOUTS).map((host) => new Machine(this, host));
    [this.master, ...this.slaves] = this.machines;
    for (const { name, servers } of this.machines) {
      for (const server of servers) this.tables.set(server, new ProcessTable(this, name, server));
      this.trace(name, `has the servers [${servers}]`);
    }
    this.availability = new Availability(this);
    this.balancer = dice.chance(0.5) ? new SimulatedBalancer(this) : undefined;
    this.holds = new Holds(this);
  }

  newId = () => `#${++this.#ids}`;

  /** No fault is at work. A half-open link is one until the heartbeat has found it. */
  get isSound() {
    return this.restedAt > this.faultAt + 2 * PULSE.timeout;
  }

  machine(name) {
    return this.machines.find((machine) => machine.name === name);
  }

  violate(check, message) {
    this.trace('CHECK', `${check}: ${message}`);
    this.violation ??= { check, message };
  }

  /** Something that is counted over all runs. */
  note(situation, where = '', detail) {
    this.counts[situation] = (this.counts[situation] ?? 0) + 1;
    this.trace(where, situation, detail);
  }

  moment(kind, where, detail) {
    this.trace(where, kind, detail);
    this.onMoment?.(kind, where);
  }

  trace(where, text, detail = '') {
    if (!this.lines) return;
    const shown = typeof detail === 'string' ? detail : JSON.stringify(detail, withoutBulk);
    const line = `${(this.timeline.time / 1000).toFixed(3).padStart(8)} ${where.padEnd(8)} ${text} ${shown}`;
    this.lines.push(line.trimEnd().replaceAll('\n', ' '));
  }
}

const BULK = ['model', 'changes', 'prepare', 'preview', 'execute', 'answers', 'content', 'budget'];

function withoutBulk(key, value) {
  return BULK.includes(key) || value === '' || value?.length === 0 ? undefined : value;
}
