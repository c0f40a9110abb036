import type { Logger } from 'pino';
import type { Activity } from '../../shared/activities.ts';
import type { Clock } from '../../shared/clock.ts';
import { Refusal } from '../../shared/errors.ts';
import {
  type Command,
  type Envelope,
  type HostEnd,
  HostRefusal,
  type Registration,
  type Reply,
} from '../../shared/link/commands.ts';
import { type Answer, type Operation, OperationError } from '../../shared/model/operation.ts';
import type { HostAccess } from '../../shared/model/scope.ts';
import { unlessAborted } from '../../shared/signals.ts';
import type { Roster } from './roster.ts';

const PING_DEADLINE = 3000;
/** How long one step may take, unless the request or a server's own timeouts say otherwise. */
export const DEFAULT_DEADLINE = 300_000;

/** A host is not connected, or its link broke before it replied. */
export class Disconnected extends OperationError {}

/** How a link has ended: it `closed` without a word, fell `silent`, or its host has `left`. */
export type Parting = 'closed' | 'silent' | 'left';

const AFTER = {
  closed: { presence: 'expected', news: 'has disconnected.' },
  silent: { presence: 'lost', news: 'has stopped answering. Changes go on without it.' },
  left: { presence: 'left', news: 'has disconnected, and is not waited for.' },
} as const;

export interface RegistryOptions {
  /** Absent on a slave, whose commands to its own host belong to no master's epoch. */
  readonly epoch?: number;
  readonly roster: Roster;
  readonly onParted?: (name: string, parting: Parting) => void;
  readonly clock: Clock;
  readonly newId: () => string;
  readonly log: Logger;
}

export interface Delivery {
  readonly deadline?: number;
  /** While this says yes, the command waits for a host that is expected back, and is sent to it again. */
  readonly persists?: () => boolean;
}

/** The links to the connected hosts, and the commands that go over them. */
export class HostRegistry {
  readonly #links = new Map<string, { readonly end: HostEnd; readonly instance: string }>();

  constructor(private readonly options: RegistryOptions) {}

  get roster(): Roster {
    return this.options.roster;
  }

  names(): string[] {
    return [...this.#links.keys()].sort();
  }

  /** The hosts that have been connected and are not now. */
  away(): string[] {
    return this.roster.list().flatMap(({ name, presence }) => (presence === 'connected' ? [] : name));
  }

  /**
   * Refuses a name that a live host holds. A holder that does not answer is a dead link, and gives way.
   * `welcome` runs in the same tick as the host is added, so that no commit falls between the two.
   */
  async admit(registration: Registration, end: HostEnd, welcome: () => void): Promise<void> {
    const { name, instance } = registration;
    for (let holder = this.#links.get(name); holder; holder = this.#links.get(name)) {
      const isOwnOldLink = instance !== '' && holder.instance === instance;
      // Hosts may share an account and an address. For any but the holder's own restart, only the heartbeat ends it.
      const isRestart = holder.end.origin === end.origin && isSameFolder(holder.instance, instance);
      if (!isOwnOldLink && (await this.#answers(name, isRestart ? PING_DEADLINE : undefined)))
        throw nameTaken(name);
      this.drop(name, holder.end, 'closed');
    }
    this.#links.set(name, { end, instance });
    this.roster.join(registration, end.origin);
    try {
      welcome();
    } catch (error) {
      this.drop(name, end, 'closed');
      throw error;
    }
  }

  drop(name: string, end: HostEnd, parting: Parting): void {
    if (this.#links.get(name)?.end !== end) return;
    this.#links.delete(name);
    this.roster.part(name, AFTER[parting].presence);
    this.options.onParted?.(name, parting);
    end.close?.();
    this.options.log[parting === 'left' ? 'info' : 'warn'](
      { host: name },
      `Host ${name} ${AFTER[parting].news}`,
    );
  }

  /** Rejects with a HostRefusal, a missed deadline among them, or with Disconnected. */
  send(
    name: string,
    command: Command,
    { deadline = DEFAULT_DEADLINE, persists }: Delivery = {},
  ): Promise<Reply> {
    const { clock, newId, epoch } = this.options;
    return new Promise((resolve, reject) => {
      let missed = false;
      const callOff = clock.after(deadline, () => {
        missed = true;
        const later = command.type === 'execute' ? ' It may still carry the operation out.' : '';
        reject(
          new HostRefusal(`Host ${name} did not finish within ${Math.round(deadline / 1000)} s.${later}`),
        );
      });
      this.#deliver(name, { id: newId(), epoch, command }, () => !missed && persists?.() === true)
        .finally(callOff)
        .then(resolve, reject);
    });
  }

  /** The hosts as one request reaches them. */
  accessFor(activity: Activity, deadline?: number): HostAccess {
    const { caller } = activity.subject;
    return {
      names: () => this.names(),
      execute: async (host: string, operation: Operation): Promise<Answer> => {
        const reply = this.send(host, { type: 'execute', operation, caller }, { deadline });
        const awaited = activity.wait(`host ${host} to answer ${operation.name}`, reply, host);
        const { answers } = await unlessAborted(awaited, activity.signal);
        return answers?.[0] ?? {};
      },
    };
  }

  async #deliver(name: string, envelope: Envelope, persists: () => boolean): Promise<Reply> {
    let failure = new Disconnected(`Host ${name} is not connected.`);
    for (;;) {
      const link = this.#links.get(name);
      try {
        if (link) return await link.end.handle(envelope);
      } catch (error) {
        if (!(error instanceof Disconnected) || this.#links.get(name) === link) throw error;
        failure = error;
      }
      if (persists()) await this.roster.expectation(name);
      if (!persists() || !(this.#links.has(name) || this.roster.expectation(name))) throw failure;
    }
  }

  #answers(name: string, deadline?: number): Promise<boolean> {
    return this.send(name, { type: 'ping' }, { deadline }).then(Boolean, () => false);
  }
}

export function nameTaken(name: string): Refusal {
  return new Refusal(
    `A host named ${name} is already connected. Give this one another name with ` +
      '-Djboss.host.name=NAME, or in the name attribute of its host file.',
  );
}

function isSameFolder(instance: string, other: string): boolean {
  const folder = /^.+\//.exec(instance)?.[0];
  return folder !== undefined && other.startsWith(folder);
}
