import type { Logger } from 'pino';
import type { Clock } from '../../shared/clock.ts';
import { messageOf } from '../../shared/errors.ts';
import type {
  Envelope,
  HostEnd,
  LateFailure,
  Registration,
  Reply,
  ServerReport,
  Welcome,
} from '../../shared/link/commands.ts';
import {
  type HostMessage,
  type MasterMessage,
  registrationFromWire,
  reportFromWire,
  welcomeToWire,
} from '../../shared/link/messages.ts';
import { hostNoticeFromWire, masterNoticeToWire } from '../../shared/link/notice-wire.ts';
import type { HostNotice, TrafficEnd } from '../../shared/link/notices.ts';
import { USUAL_PULSE, Watchdog } from '../../shared/link/pulse.ts';
import { commandToWire, replyFromWire, type WireReply } from '../../shared/link/wire.ts';
import type { Caller } from '../../shared/model/scope.ts';
import { Disconnected, type Parting } from './registry.ts';

/** What a link needs of the master. */
export interface Reception {
  /** Rejects where the host may not join. */
  admit(registration: Registration, host: HostEnd, welcome: (welcome: Welcome) => void): Promise<void>;
  drop(name: string, host: HostEnd, parting: Parting): void;
  report(host: string, failure: LateFailure): void;
  reportServers(host: string, servers: readonly ServerReport[]): void;
}

/** The way to one slave. Messages arrive in order, or not at all. */
export interface HostLine {
  readonly caller: Caller;
  /** The bytes that have come in so far, where messages do not arrive in one piece. */
  readonly received?: () => number;
  send(message: MasterMessage): void;
  close(): void;
  /** Closes it with a reason that the slave can show. */
  refuse(reason: string): void;
  /** Hears how its registration has ended. */
  onRegistered?(name: string, refusal?: string): void;
}

/** A slave behind its line, from its registration until the line closes or falls silent. */
export class RemoteHost implements HostEnd {
  readonly traffic: TrafficEnd = {
    tell: (notice) => {
      if (!this.#closed) this.line.send({ epoch: this.#epoch, notice: masterNoticeToWire(notice) });
    },
    listen: (listener) => (this.#onNotice = listener),
  };
  readonly #awaited = new Map<string, { resolve(reply: WireReply): void; reject(error: Error): void }>();
  #name?: string;
  #epoch = '0';
  #onNotice?: (notice: HostNotice) => void;
  #watchdog: Watchdog;
  #welcomed = false;
  #closed = false;

  constructor(
    private readonly line: HostLine,
    private readonly reception: Reception,
    private readonly clock: Clock,
    private readonly log: Logger,
  ) {
    this.#watchdog = new Watchdog(clock, USUAL_PULSE, {
      silence: () => {
        log.warn(`A host from ${this.origin} logged in and did not register. Its connection is closed.`);
        this.close();
      },
    });
  }

  get origin(): string {
    return this.line.caller.origin;
  }

  receive({ registration, reply, lateFailure, servers, leaving, notice }: HostMessage): void {
    if (this.#closed) return;
    if (registration && this.#name === undefined) void this.#register(registrationFromWire(registration));
    if (!this.#welcomed || this.#name === undefined) return;
    this.#watchdog.heard();
    if (reply) this.#awaited.get(reply.id)?.resolve(reply);
    if (lateFailure) this.reception.report(this.#name, lateFailure);
    if (servers) this.reception.reportServers(this.#name, servers.servers.map(reportFromWire));
    if (notice) this.#onNotice?.(hostNoticeFromWire(notice));
    if (leaving) this.close('left');
  }

  async handle({ id, epoch = 0, command }: Envelope): Promise<Reply> {
    if (this.#closed) throw new Disconnected(`Host ${this.#name} is not connected.`);
    try {
      const reply = await new Promise<WireReply>((resolve, reject) => {
        this.#awaited.set(id, { resolve, reject });
        this.line.send({ epoch: String(epoch), command: commandToWire(id, command) });
      });
      return replyFromWire(reply);
    } finally {
      this.#awaited.delete(id);
    }
  }

  close(parting: Parting = 'closed'): void {
    if (this.#closed) return;
    this.#closed = true;
    this.#watchdog.stop();
    this.line.close();
    if (this.#name === undefined) return;
    this.reception.drop(this.#name, this, parting);
    const how = parting === 'silent' ? 'fell silent' : 'disconnected';
    const lost = new Disconnected(`Host ${this.#name} ${how} before it answered.`);
    for (const awaited of this.#awaited.values()) awaited.reject(lost);
  }

  async #register(registration: Registration): Promise<void> {
    const { name } = registration;
    const { caller } = this.line;
    this.#name = name;
    this.#watchdog.stop();
    try {
      await this.reception.admit(registration, this, (welcome) => this.#welcome(welcome));
      this.log.info({ host: name, caller }, `Host ${name} has joined from ${caller.origin}.`);
      this.line.onRegistered?.(name);
    } catch (error) {
      this.log.warn({ host: name }, `A host from ${caller.origin} was refused. ${messageOf(error)}`);
      this.line.onRegistered?.(name, messageOf(error));
      if (!this.#closed) this.line.refuse(messageOf(error));
    }
  }

  #welcome(welcome: Welcome): void {
    if (this.#closed) throw new Error('It left before it was welcomed.');
    const epoch = (this.#epoch = String(welcome.epoch));
    this.line.send({ epoch, welcome: welcomeToWire(welcome) });
    this.#welcomed = true;
    this.#watchdog = new Watchdog(this.clock, welcome.pulse, {
      received: this.line.received,
      // Any message counts as an answer, so nothing waits for this one's.
      beat: () => this.line.send({ epoch, command: commandToWire('', { type: 'ping' }) }),
      silence: () => this.close('silent'),
    });
  }
}
