import { hashOf } from './world/models.ts';

const CALLER = { user: 'operator', realm: '', origin: '' };

/** Sends requests to management ports, and remembers what it was told. */
export class Operator {
  /** Each leaves `marks` that no other does: a version of its number, or a property named after it. */
  writes = [];
  /** By server: `running`, `stopped`, or `either` where a request has had no clear answer. */
  wanted = new Map();
  #awaited = new Set();
  #handled = new Set();

  constructor(private world) {
    world.operator = this;
    for (const server of world.tables.keys()) this.wanted.set(server, 'running');
  }

  /** A request dies with the controller that took it. */
  get isWaiting() {
    return [...this.#awaited].some(({ life }) => !life.isOver);
  }

  async write({ port, marks, headers, flaw, restart }) {
    const { world } = this;
    if (!port.running) return undefined;
    const number = this.writes.length + 1;
    const addressed = marks.map((mark) =>
      mark.group ? mark : { ...mark, address: [...mark.under, ['system-property', `p${number}`]] },
    );
    const write = { number, marks: addressed, states: new Map(), outcome: undefined, warnings: '' };
    this.writes.push(write);
    if (flaw) world.flaws.set(number, flaw);
    world.master.disk.content.add(hashOf(number));
    const deployed = marks.flatMap(({ group }) => group ?? []);
    if (deployed.length > 0) world.holds.onWrite(number, deployed, headers['rollout-plan']);

    const steps = restart
      ? [operation([['server-group', restart]], 'restart-servers', { blocking: true })]
      : addressed.map((mark) => stepFor(mark, number));
    const request = steps.length > 1 ? operation([], 'composite', { steps }) : steps[0];
    world.trace('operator', `write ${number} at ${port.name}`, { marks, restart, flaw, headers });
    const onStart = ({ id }) => (write.id = id);
    const response = await this.#ask(port, { ...request, 'operation-headers': headers }, onStart);
    if (response['response-headers']?.['rollout-id'])
      return world.note('caller detached', 'operator', number);
    write.outcome = response.outcome === 'success' ? 'success' : 'failed';
    write.warnings = (response['response-headers']?.warnings ?? []).map(({ warning }) => warning).join('\n');
    write.failure = response['failure-description'];
    world.note(`write ${port.isMaster ? '' : "at a slave's port "}${response.outcome}`, 'operator', [
      number,
      write.warnings,
      write.failure,
    ]);
    if (write.warnings.includes('is not running on')) world.note('server left behind');
    if ([...write.states.values()].includes('rolled-back')) world.note('rollout rolled back');
    if (/blocking-timeout|did not finish/.test(JSON.stringify(write.failure))) world.note('deadline missed');
    return write;
  }

  states(id) {
    return this.#byId(id)?.states;
  }

  onProgress(id, { server, state }) {
    const write = this.#byId(id);
    write?.states.set(server, state);
    this.world.moment(state, 'master', `${server} in write ${write?.number}`);
  }

  onSaved(id) {
    const write = this.#byId(id);
    if (!write) return;
    write.savedAt = this.world.timeline.time;
    const kept = [...write.states].flatMap(([server, state]) => (state === 'updated' ? server : []));
    this.world.holds.onSaved(write.number, kept);
  }

  /** This is how a caller who has detached, or has lost the master, hears the outcome. */
  onEnd({ id, state, warnings, failure }) {
    const write = this.#byId(id);
    const outcome = state === 'saved' ? 'success' : 'failed';
    this.world.trace('operator', `rollout of write ${write.number} is ${state}`, { warnings, failure });
    Object.assign(write, { outcome, failure, warnings: warnings.join('\n') });
  }

  /** Tells a rollout that is under way, or with no choice made every one, what to do. */
  async steer(steering, choose = (all) => all) {
    const { world } = this;
    const { running } = world.master;
    await running?.life.sleep(1);
    const open = running?.domain.rollouts.list().filter(({ endedAt }) => !endedAt) ?? [];
    if (open.filter(({ groups }) => groups.length > 0).length > 1) world.note('rollouts side by side');
    for (const { id } of choose(open)) {
      const write = this.#byId(id);
      const told = (write.lastTold = { steering });
      world.holds.onSteering(write, steering);
      const refusal = await running.domain.rollouts
        .steer(id, steering, CALLER)
        .catch(({ message }) => message);
      world.note(`${steering} ${refusal ? 'refused' : 'honoured'}`, 'operator', [write.number, refusal]);
      if (steering === 'pause' && !refusal && write.lastTold === told) world.holds.onPaused(write);
    }
  }

  /**
   * From an answer, or from the rollout's progress where the answer was lost with the master. A write
   * that was saved later counts too, since a restart brings a server the version that it has missed.
   */
  knowsLeftBehind(server, version) {
    const write = this.writes[version - 1];
    if (!write) return false;
    const warning = new RegExp(`is not running on [^.]*/${server}`);
    if (this.writes.some((it) => it.savedAt >= write.savedAt && warning.test(it.warnings))) return true;
    const states = ['waiting', 'failed', 'rolled-back', 'rollback-failed'];
    return !write.outcome && states.includes(write.states.get(server));
  }

  async stopAndStart(server, pause) {
    const { world } = this;
    if (this.#handled.has(server)) return;
    this.#handled.add(server);
    const stopped = await this.#command(server, 'stop', 'stopped');
    if (!stopped || pause === undefined) return;
    await world.timeline.sleep(pause);
    await this.#command(server, 'start', 'running');
  }

  cancelOne() {
    const { running } = this.world.master;
    running?.life.after(0, () => {
      const activity = this.world.dice.pick(running.activities.list());
      if (activity) this.world.trace('operator', `cancels ${activity.id}`, activity.cancel(CALLER));
    });
  }

  #byId(id) {
    return this.writes.find((write) => write.id === id);
  }

  async #command(server, name, goal) {
    const { world } = this;
    const { host } = world.tables.get(server);
    const port = world.dice.pick([world.master, world.machine(host)]);
    if (!port.running) return false;
    this.wanted.set(server, 'either');
    world.trace('operator', `${name} ${server} at ${port.name}`);
    const address = [
      ['host', host],
      ['server-config', server],
    ];
    const { outcome } = await this.#ask(port, operation(address, name, { blocking: true }));
    world.note(`${name} ${outcome}`, 'operator', server);
    if (outcome === 'success') this.wanted.set(server, goal);
    return outcome === 'success';
  }

  async #ask({ running: { life, domain } }, request, onStart) {
    const asked = { life };
    this.#awaited.add(asked);
    await life.sleep(1);
    const response = await domain.management.execute(request, CALLER, undefined, onStart);
    this.#awaited.delete(asked);
    return response;
  }
}

function stepFor({ group, host, address }, number) {
  if (!group) return operation(host ? [['host', host], ...address] : address, 'add', { value: 'set' });
  const content = [{ hash: Buffer.from(hashOf(number), 'hex') }];
  return operation([], 'full-replace-deployment', { name: group, content });
}

function operation(address, name, parameters) {
  return { operation: name, address: address.map(([type, key]) => ({ [type]: key })), ...parameters };
}
