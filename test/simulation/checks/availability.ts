/**
 * A rolling group has at most one batch down, whether a change goes forward, is rolled back, is undone
 * after a master's crash, or is caught up on. A server is down while no process of it is up.
 *
 * Besides that batch, a server may be down only if, since it last proved healthy,
 * - a process of its own `failed` or died,
 * - it was `stopped` by the operator, or has yet to come up for the first time, or
 * - it was `abandoned`: in mid-change on a host when the master gave that host up as lost.
 */
export class Availability {
  #excuses = new Map();
  #lost = new Set();
  /** The commands to move a server that the master has sent and has no reply to. */
  #orders = new Map();

  constructor(private world) {
    for (const server of world.tables.keys()) this.excuse(server, 'stopped');
  }

  /** A process of `server` has just been told to end. */
  check(server) {
    const { rolling, tables } = this.world;
    const [group] = server;
    if (!rolling.includes(group)) return;
    const down = [...tables.values()]
      .filter((table) => table.server[0] === group && !table.serving && !this.#excuses.has(table.server))
      .map((table) => table.server);
    if (down.length === 2) this.world.note('batch of two down');
    if (down.length > this.world.batchSize)
      this.world.violate('one-down', `${down.join(' and ')} are down together.`);
  }

  excuse(server, why) {
    if (this.#excuses.get(server) !== 'abandoned') this.#excuses.set(server, why);
  }

  onHealthy(server) {
    const { host, serving } = this.world.tables.get(server);
    if (serving) this.world.holds.onHealthy(server, serving.version);
    if (serving && !(this.#lost.has(host) && this.#excuses.get(server) === 'abandoned'))
      this.#excuses.delete(server);
  }

  onSent(host, { command, welcome }) {
    const server = command?.update ?? command?.revert ?? command?.settle?.server;
    if (server) this.#orders.set(command.id, server);
    if (command?.settle?.turn) this.world.note('turn given to catch up', host, server);
    if (welcome) this.#onReturn(host);
  }

  onHeard({ reply }) {
    this.#orders.delete(reply?.id);
  }

  /** The master tells its roster file at once whom it has given up. */
  watchRoster(file) {
    const write = (current) => {
      for (const { name, presence } of current().hosts) if (presence === 'lost') this.#onLost(name);
      return file.write(current);
    };
    return { saved: file.saved, write };
  }

  #onLost(host) {
    if (this.#lost.has(host)) return;
    this.#lost.add(host);
    this.world.note('host given up as lost', host);
    const ordered = [...this.#orders.values()];
    for (const server of this.world.machine(host).servers) {
      if (!ordered.includes(server) && this.#isSteady(host, server)) continue;
      this.world.trace(host, `${server} is abandoned`);
      this.excuse(server, 'abandoned');
    }
  }

  #onReturn(host) {
    const { servers } = this.world.machine(host);
    this.#lost.delete(host);
    for (const [id, server] of this.#orders) if (servers.includes(server)) this.#orders.delete(id);
    for (const server of servers) if (this.#isSteady(host, server)) this.#excuses.delete(server);
  }

  /** With no controller there, nothing moves a server that is up. */
  #isSteady(host, server) {
    const driver = this.world.machine(host).listening?.runtime.drivers.get(server);
    return driver ? driver.isSteady : this.world.tables.get(server).serving !== undefined;
  }
}
