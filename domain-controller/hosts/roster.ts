import { isDeepStrictEqual } from 'node:util';
import type { Logger } from 'pino';
import type { Clock } from '../../shared/clock.ts';
import { messageOf } from '../../shared/errors.ts';
import type { ServerReport } from '../../shared/link/commands.ts';
import type { HostEvent, KnownHost, KnownHosts, Presence } from '../../shared/model/known-hosts.ts';
import type { StateFile, StateFormat } from '../../shared/storage/state-file.ts';

const EVENTS_KEPT = 10;
/** A master that starts forgets the hosts that have been lost for longer. */
const LOST_HOSTS_KEPT = 7 * 24 * 60 * 60 * 1000;

interface SavedHost extends KnownHost {
  /** The groups that its balancers route to, as it last reported. They run on while it is away. */
  readonly routes?: readonly string[];
}

export interface SavedRoster {
  readonly hosts: readonly SavedHost[];
}

export const ROSTER_FORMAT: StateFormat<SavedRoster> = {
  format: 1,
  isWhole: ({ hosts }) =>
    hosts.every(
      ({ name, servers, events, routes = [] }) =>
        typeof name === 'string' &&
        routes.every((group) => typeof group === 'string') &&
        servers.every((server) => typeof server.name === 'string') &&
        events.every(({ time }) => Number.isFinite(time)),
    ),
};

export interface RosterOptions {
  readonly ownHost: string;
  /** Absent on a slave, which knows only itself. */
  readonly file?: StateFile<SavedRoster>;
  /** How long a host is expected back. */
  readonly patience: number;
  readonly onForgotten?: (name: string) => void;
  readonly clock: Clock;
  readonly log: Logger;
}

export interface Member extends SavedHost {
  readonly servers: readonly ServerReport[];
}

interface Expectation {
  readonly over: Promise<void>;
  end(): void;
}

/** Every host that the master knows, across its restarts, and whether each is there or worth waiting for. */
export class Roster implements KnownHosts {
  readonly #members = new Map<string, Member>();
  readonly #expectations = new Map<string, Expectation>();
  #saving: Promise<void> = Promise.resolve();
  #closed = false;

  constructor(private readonly options: RosterOptions) {
    for (const host of options.file?.saved?.hosts ?? []) {
      const age = options.clock.now() - (host.events.at(-1)?.time ?? 0);
      if (host.name === options.ownHost || (host.presence === 'lost' && age > LOST_HOSTS_KEPT)) continue;
      const servers = host.servers.map((server) => ({ ...server, progress: 'settled' as const }));
      this.#set({ ...host, servers, presence: host.presence === 'lost' ? 'lost' : 'expected' });
    }
  }

  list(): Member[] {
    return [...this.#members.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
  }

  get(name: string): Member | undefined {
    return this.#members.get(name);
  }

  /** Present while the host is expected. It resolves when the host is back, or is lost. */
  expectation(name: string): Promise<void> | undefined {
    return this.#expectations.get(name)?.over;
  }

  /** Resolves once the file is up to date, or has failed to be. */
  saved(): Promise<void> {
    return this.#saving;
  }

  join(host: Pick<Member, 'name' | 'protocol' | 'servers'>, origin: string | undefined): void {
    const { name, protocol, servers } = host;
    const events = this.#withEvent(name, { type: 'joined', origin });
    this.#set({ ...this.#members.get(name), name, protocol, servers, events, presence: 'connected' });
    this.#save(name);
  }

  part(name: string, presence: Exclude<Presence, 'connected'>): void {
    const member = this.#members.get(name);
    if (!member) return;
    const events = this.#withEvent(name, { type: presence === 'left' ? 'left' : 'cut-off' });
    this.#set({ ...member, events, presence });
    this.#save(name);
  }

  report(name: string, servers: readonly ServerReport[]): void {
    const member = this.#members.get(name);
    if (!member) return;
    this.#members.set(name, { ...member, servers });
    if (JSON.stringify(placesOf(member.servers)) !== JSON.stringify(placesOf(servers))) this.#save(name);
  }

  setRoutes(name: string, routes: readonly string[]): void {
    const member = this.#members.get(name);
    if (!member || isDeepStrictEqual(member.routes ?? [], routes)) return;
    this.#members.set(name, { ...member, routes });
    this.#save(name);
  }

  forget(name: string): void {
    if (this.#members.get(name)?.presence === 'connected') return;
    this.#members.delete(name);
    this.options.onForgotten?.(name);
    this.#expectations.get(name)?.end();
    this.#save(name);
  }

  /** The file is left as it is, so the next master expects the hosts whose links now close. */
  close(): Promise<void> {
    this.#closed = true;
    for (const expectation of this.#expectations.values()) expectation.end();
    return this.#saving;
  }

  #set(member: Member): void {
    const { name, presence } = member;
    this.#members.set(name, member);
    this.#expectations.get(name)?.end();
    if (presence !== 'expected' || this.#closed) return;

    let resolve = (): void => undefined;
    const over = new Promise<void>((done) => (resolve = done));
    const callOff = this.options.clock.after(this.options.patience, () => {
      this.options.log.warn({ host: name }, `Host ${name} has not come back. Changes go on without it.`);
      this.#set({ ...member, presence: 'lost' });
      this.#save(name);
    });
    const end = (): void => {
      this.#expectations.delete(name);
      callOff();
      resolve();
    };
    this.#expectations.set(name, { over, end });
  }

  #withEvent(name: string, event: Omit<HostEvent, 'time'>): HostEvent[] {
    const earlier = this.#members.get(name)?.events ?? [];
    return [...earlier, { ...event, time: this.options.clock.now() }].slice(-EVENTS_KEPT);
  }

  #save(changed: string): void {
    const { file, ownHost, log } = this.options;
    if (!file || this.#closed || changed === ownHost) return;
    const current = (): SavedRoster => ({
      hosts: this.list()
        .filter(({ name, presence }) => name !== ownHost && presence !== 'left')
        .map((member) => ({ ...member, servers: placesOf(member.servers) })),
    });
    this.#saving = file.write(current).catch((error: unknown) => log.warn(messageOf(error)));
  }
}

function placesOf(servers: readonly ServerReport[]): KnownHost['servers'] {
  return servers.map(({ name, group }) => ({ name, group }));
}
