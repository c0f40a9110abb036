/**
 * What a canary and a pause promise.
 * - `canary-first`: until its promotion, a version runs on no more servers of a group than it has canaries, and
 *   is not saved. One that bakes has been up for its bake time before it goes further.
 * - `pause-survives`: a pause that was acknowledged is there under the next master.
 */
export class Holds {
  /** By version and group: the plan's policy, and when its first process was up. */
  #canaries = new Map();
  /** The writes that an operator has tried to promote. */
  #promoted = new Set();
  /** By id: the pauses that were acknowledged, and that nobody has tried to lift. */
  #paused = new Set();
  #owed = [];

  constructor(private world) {}

  onWrite(version, groups, plan) {
    const policies = Object.assign({}, ...plan['in-series'].flatMap(Object.values));
    for (const group of groups) {
      if (policies[group].canary) this.#canaries.set(`${version} ${group}`, { ...policies[group] });
    }
  }

  onSteering({ number, id }, steering) {
    if (steering === 'promote') this.#promoted.add(number);
    if (steering !== 'pause') this.#paused.delete(id);
  }

  onPaused({ id }) {
    this.#paused.add(id);
  }

  onHealthy(server, version) {
    const canary = this.#canaries.get(`${version} ${server[0]}`);
    if (canary) canary.since ??= this.world.timeline.time;
  }

  onSpawn(server, version) {
    const [group] = server;
    if (!this.#isOnTrial(version, group)) return;
    const running = [...this.world.tables.values()].filter(
      (table) =>
        table.server[0] === group &&
        [...table.live].some((child) => child.version === version && child.state !== 'ending'),
    );
    if (running.length <= this.#canaries.get(`${version} ${group}`).canary) return;
    const names = running.map((table) => table.server).join(' and ');
    this.world.violate('canary-first', `${names} run v${version} before its promotion.`);
  }

  /** `kept` are the servers that the master counts as running it. */
  onSaved(version, kept) {
    const group = kept.map(([first]) => first).find((it) => this.#isOnTrial(version, it));
    if (group) this.world.violate('canary-first', `v${version} is saved for ${group} with no promotion.`);
    for (const key of this.#canaries.keys()) if (key.startsWith(`${version} `)) this.#canaries.delete(key);
  }

  onMasterCrash(rollouts) {
    const isOwed = ({ id, state }) => state === 'paused' && this.#paused.has(id);
    this.#owed = rollouts.list().filter(isOwed);
  }

  onMasterBoot(rollouts) {
    for (const { id } of this.#owed.splice(0)) {
      this.world.note('paused rollout taken up');
      if (!rollouts.list().some((it) => it.id === id && ['paused', 'preparing'].includes(it.state)))
        this.world.violate('pause-survives', `The paused rollout ${id} is gone.`);
    }
  }

  #isOnTrial(version, group) {
    const canary = this.#canaries.get(`${version} ${group}`);
    if (!canary || this.#promoted.has(version)) return false;
    return !(this.world.timeline.time >= canary.since + parseInt(canary['bake-time']));
  }
}
