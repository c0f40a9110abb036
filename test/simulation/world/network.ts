import { RemoteHost } from '../../../domain-controller/hosts/remote-host.ts';
import { commandFromWire } from '../../../shared/link/wire.ts';

/** The way between one slave and the master. A direction that is blocked holds messages back, as TCP does. */
export class Route {
  blocked = { master: false, host: false };
  #connections = [];

  constructor(
    private world,
    private name,
  ) {}

  async dial(life, timeout) {
    const { master, dice } = this.world;
    const isBlocked = this.blocked.master || this.blocked.host;
    await life.sleep(isBlocked ? timeout : dice.latency());
    if (isBlocked || !master.listening) throw new Error('The master cannot be reached.');
    const connection = new Connection(this.world, this.name, this.blocked, life);
    this.#connections = [...this.#connections.filter(({ isOver }) => !isOver), connection];
    return connection.masterLine;
  }

  heal() {
    this.blocked.master = this.blocked.host = false;
    for (const { toMaster, toHost } of this.#connections) [toMaster, toHost].forEach((pipe) => pipe.flow());
  }

  /** Drops what is in flight. An end that is not `told` is left half-open. */
  cut(told) {
    for (const { toMaster, toHost } of this.#connections) {
      toMaster.cut(told.includes('master'));
      toHost.cut(told.includes('host'));
    }
  }
}

const END = { end: true };

class Connection {
  #inbox = [];
  #wake = () => undefined;
  #downloads = new Set();

  constructor(
    private world,
    private name,
    private blocked,
    private life,
  ) {
    const { domain, life: masterLife, log } = world.master.listening;
    const hostLine = {
      caller: { user: name, realm: '', origin: name },
      send: (message) => {
        world.availability.onSent(name, message);
        this.toHost.send(message);
      },
      close: () => this.toHost.close(),
      refuse: () => this.toHost.close(),
    };
    const remote = new RemoteHost(hostLine, domain, masterLife, log);
    this.toHost = new Pipe(world, life, () => blocked.host, this.#hear);
    this.toMaster = new Pipe(
      world,
      masterLife,
      () => blocked.master,
      (message) => {
        if (message === END) return remote.close();
        if (message.reply?.id !== '') world.moment('master hears', name, message);
        world.availability.onHeard(message);
        remote.receive(message);
      },
    );
    this.masterLine = {
      name: 'master',
      messages: { [Symbol.asyncIterator]: () => ({ next: () => this.#next() }) },
      send: (message) => this.toMaster.send(message),
      fetchContent: () => this.#fetch(),
      close: () => {
        this.toMaster.close();
        this.#hear(END);
      },
    };
  }

  get isOver() {
    return this.toHost.isOver && this.toMaster.isOver;
  }

  #hear = (message) => {
    if (this.#inbox.at(-1) === END) return;
    const { command, welcome } = message;
    if (command && !command.ping) this.world.moment(commandFromWire(command).type, this.name, command);
    if (welcome) this.world.moment('welcome', this.name, welcome);
    if (welcome?.committed.length > 0) this.world.note('held change saved in a welcome', this.name);
    if (welcome?.aborted.length > 0) this.world.note('held change undone in a welcome', this.name);
    if (message === END) for (const fail of this.#downloads) fail(new Error('the link has broken.'));
    this.#inbox.push(message);
    this.#wake();
  };

  async #next() {
    if (this.#inbox.length === 0) await new Promise((resolve) => (this.#wake = resolve));
    return this.#inbox[0] === END ? { done: true } : { value: this.#inbox.shift() };
  }

  async *#fetch() {
    yield await this.#download();
  }

  #download() {
    return new Promise((resolve, reject) => {
      if (this.#inbox.at(-1) === END) return reject(new Error('the link has broken.'));
      this.#downloads.add(reject);
      const arrive = () => {
        if (this.blocked.host || this.blocked.master) this.life.after(200, arrive);
        else if (!this.toHost.isClosed) resolve();
      };
      this.life.after(this.world.dice.latency(), arrive);
    });
  }
}

/** One direction of a connection: in order, or not at all. */
class Pipe {
  isClosed = false;
  #queue = [];
  #isFlowing = false;

  constructor(
    private world,
    private receiver,
    private isBlocked,
    private deliver,
  ) {}

  get isOver() {
    return this.isClosed && this.#queue.length === 0;
  }

  send(message) {
    if (this.isClosed) return;
    const { dice, timeline, repeats } = this.world;
    this.#queue.push(message);
    this.flow();
    if (!(message.command?.id || message.reply?.id) || !dice.chance(repeats)) return;
    this.world.note('message repeated');
    timeline.after(dice.between(0, 600), () => this.send(message));
  }

  close() {
    this.send(END);
    this.isClosed = true;
  }

  cut(isTold) {
    this.#queue = isTold ? [END] : [];
    this.isClosed = true;
    this.flow();
  }

  flow() {
    if (this.#isFlowing || this.#queue.length === 0) return;
    this.#isFlowing = true;
    this.receiver.after(this.world.dice.latency(), () => {
      this.#isFlowing = false;
      if (this.isBlocked() || this.#queue.length === 0) return;
      this.deliver(this.#queue.shift());
      this.flow();
    });
  }
}
