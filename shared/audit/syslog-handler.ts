import { hostname } from 'node:os';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { pause } from '../clock.ts';
import { endpointText } from '../security/endpoint.ts';
import { Backlog, type Surroundings, type Waiting } from './backlog.ts';
import type { AuditRecord, Handler } from './entry.ts';
import type { SyslogSettings } from './settings.ts';
import { type Line, openLine } from './syslog-line.ts';
import { syslogMessages } from './syslog-message.ts';

const CLOSING_TIME = 1000;
/** A refused datagram, or a refused client certificate, comes to light only after the sending. */
const PROBATION = 500;

/** Sends to a collector in the background, and keeps what it cannot send yet. */
export class SyslogHandler implements Handler {
  readonly #backlog: Backlog;
  #line?: Line;
  #sending?: Promise<void>;
  #isClosed = false;

  constructor(
    private readonly settings: SyslogSettings,
    private readonly surroundings: Surroundings,
  ) {
    const place = `the collector ${settings.type}://${endpointText(settings.host, settings.port)}`;
    this.#backlog = new Backlog(place, surroundings, () => this.#wake());
  }

  get isFailing(): boolean {
    return this.#backlog.isFailing;
  }

  write(record: AuditRecord): void {
    for (const message of syslogMessages(record, this.settings, hostname())) {
      this.#backlog.add({ bytes: Buffer.from(message), isStrangers: record.isStrangers });
    }
    this.#wake();
  }

  async close(): Promise<void> {
    const done = new AbortController();
    await Promise.race([this.#sending, pause(this.surroundings.clock, CLOSING_TIME, done.signal)]);
    done.abort();
    this.#isClosed = true;
    this.#backlog.close();
    this.#hangUp();
  }

  #wake(): void {
    if (this.#sending || this.#isClosed || this.#backlog.isResting) return;
    this.#sending = this.#sendAll()
      .catch((error: unknown) => this.#break(error))
      .finally(() => {
        this.#sending = undefined;
        if (this.#backlog.first) this.#wake();
      });
  }

  async #sendAll(): Promise<void> {
    const backlog = this.#backlog;
    for (let next = backlog.first; next && !backlog.isResting; next = backlog.first) {
      if (await this.#send(next)) backlog.shift();
      if (!backlog.first && this.#line) backlog.caughtUp();
    }
  }

  /** The first message on a line counts as sent only if the line then holds. */
  async #send({ bytes }: Waiting): Promise<boolean> {
    if (this.#line) {
      await this.#line.send(bytes);
      return true;
    }
    const line: Line = await openLine(this.settings, (error) => {
      if (this.#line !== line) return;
      if (this.settings.type === 'udp' && !isOnProbation) this.#backlog.lose();
      this.#break(error);
    });
    let isOnProbation = true;
    this.#line = line;
    if (this.#isClosed) throw new Error('The handler is closed.');
    await line.send(bytes);
    await pause(this.surroundings.clock, PROBATION, new AbortController().signal);
    // After a stall, timers run before sockets are read.
    await nextTurn();
    isOnProbation = false;
    return this.#line === line;
  }

  #break(error: unknown): void {
    this.#hangUp();
    if (!this.#isClosed) this.#backlog.failed(error);
  }

  #hangUp(): void {
    const line = this.#line;
    this.#line = undefined;
    line?.close();
  }
}
