/**
 * A balancer for group a, beside server b1. Like HAProxy it outlives controllers.
 *
 * While no fault is at work, no server is told to end while the balancer would send it requests (`drained`).
 * Once the faults are over, it sends them to just the servers that are up.
 */
export class SimulatedBalancer {
  inRotation = new Set();

  constructor(private world) {}

  /** As one controller drives it. */
  drivenBy(life) {
    const { dice, tables } = this.world;
    let newest;
    return {
      groups: () => ['a'],
      follow: async (topology) => {
        newest = topology;
        await life.sleep(dice.latency());
        for (const { server, host } of tables.values()) {
          const known = newest.hosts.find(({ name }) => name === host);
          if (known ? !known.servers : newest.partial) continue;
          const isReady = known?.servers.some((it) => it.server === server && it.state === 'ready');
          this.inRotation[isReady && server[0] === 'a' ? 'add' : 'delete'](server);
        }
      },
      untilIdle: () => life.sleep(dice.between(0, 200)),
      tallies: async () => [],
    };
  }

  /** A healthy process has been told to end. */
  check(server) {
    if (!this.world.isSound || server[0] !== 'a') return;
    this.world.note('server drained');
    if (this.inRotation.has(server)) this.world.violate('drained', `${server} is stopped while in rotation.`);
  }
}
