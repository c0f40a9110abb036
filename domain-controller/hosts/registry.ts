import type { Logger } from 'pino';
import { Refusal } from '../../shared/errors.ts';
import {
  type Command,
  type HostEnd,
  HostRefusal,
  type Registration,
  type Reply,
} from '../../shared/link/commands.ts';
import { type Answer, type Operation, OperationError } from '../../shared/model/operation.ts';
import type { Caller, HostAccess } from '../../shared/model/scope.ts';

const PING_DEADLINE = 3000;
/** How long a host may take over a command, unless the request or a server's own timeouts say otherwise. */
export const DEFAULT_DEADLINE = 300_000;

/** A host is not connected, or its link broke before it replied. */
export class Disconnected extends OperationError {}

export interface RegistryOptions {
  /** Absent on a slave, whose commands to its own host belong to no master's epoch. */
  readonly epoch?: number;
  readonly newId: () => string;
  readonly log: Logger;
}

/** The connected hosts. A host that has been connected and is not now is away. */
export class HostRegistry {
  readonly #connected = new Map<string, HostEnd>();
  readonly #away = new Set<string>();

  constructor(private readonly options: RegistryOptions) {}

  names(): string[] {
    return [...this.#connected.keys()].sort();
  }

  away(): string[] {
    return [...this.#away].sort();
  }

  /**
   * Refuses a name that a live host holds. A holder that does not answer is a dead link, and gives way.
   * `welcome` runs in the same tick as the host is added, so that no commit falls between the two.
   */
  async admit({ name }: Registration, host: HostEnd, welcome: () => void): Promise<void> {
    for (let holder = this.#connected.get(name); holder; holder = this.#connected.get(name)) {
      const alive = await this.send(name, { type: 'ping' }, PING_DEADLINE).then(Boolean, () => false);
      if (alive) {
        throw new Refusal(
          `A host named ${name} is already connected. Give this one another name with ` +
            '-Djboss.host.name=NAME, or in the name attribute of its host file.',
        );
      }
      this.drop(name, holder);
    }
    welcome();
    this.#connected.set(name, host);
    this.#away.delete(name);
  }

  drop(name: string, host: HostEnd): void {
    if (this.#connected.get(name) !== host) return;
    this.#connected.delete(name);
    this.#away.add(name);
    host.close?.();
    this.options.log.warn({ host: name }, `Host ${name} has disconnected.`);
  }

  /** Rejects with a HostRefusal, a missed deadline among them, or with Disconnected. */
  async send(name: string, command: Command, deadline = DEFAULT_DEADLINE): Promise<Reply> {
    const host = this.#connected.get(name);
    if (!host) throw new Disconnected(`Host ${name} is not connected.`);
    let timer: NodeJS.Timeout | undefined;
    const missed = new Promise<never>((_, reject) => {
      const message = `Host ${name} did not finish within ${Math.round(deadline / 1000)} s.`;
      timer = setTimeout(() => reject(new HostRefusal(message)), Math.min(deadline, 2 ** 31 - 1));
    });
    try {
      return await Promise.race([
        host.handle({ id: this.options.newId(), epoch: this.options.epoch, command }),
        missed,
      ]);
    } finally {
      clearTimeout(timer);
    }
  }

  /** The hosts as an operation by `caller` reaches them. */
  accessFor(caller: Caller, deadline?: number): HostAccess {
    return {
      names: () => this.names(),
      execute: async (host: string, operation: Operation): Promise<Answer> => {
        const { answers } = await this.send(host, { type: 'execute', operation, caller }, deadline);
        return answers?.[0] ?? {};
      },
    };
  }
}
