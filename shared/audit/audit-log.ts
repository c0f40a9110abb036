import type { Logger } from 'pino';
import type { Clock } from '../clock.ts';
import { messageOf } from '../errors.ts';
import type { Caller } from '../model/scope.ts';
import type { Audit, Incident } from '../security/audit.ts';
import type { Surroundings } from './backlog.ts';
import { type AuditRecord, clipped, type Entry, type Handler, isStrangers, recordOf } from './entry.ts';
import { FileHandler } from './file-handler.ts';
import type { AuditSettings, FileSettings } from './settings.ts';
import { SyslogHandler } from './syslog-handler.ts';
import { Throttle } from './throttle.ts';

export interface AuditLogOptions {
  readonly hostName: string;
  /** Asked before each record. It gives the same object for as long as nothing has changed. */
  readonly settings: () => AuditSettings;
  /** Serves where the logger has no handler, and while none of its handlers works. */
  readonly defaultFile: string;
  readonly rolesOf: (caller: Caller) => readonly string[];
  readonly clock: Clock;
  readonly log: Logger;
}

/** A controller's record of writes and refusals. The constructor throws for settings that are at fault. */
export class AuditLog implements Audit {
  readonly #throttle: Throttle;
  readonly #surroundings: Surroundings;
  readonly #default: Handler;
  readonly #closing = new Set<Promise<void>>();
  /** By their settings as JSON, so that a change leaves the other handlers as they are. */
  #handlers = new Map<string, Handler>();
  #settings: AuditSettings;
  #fault?: string;

  constructor(private readonly options: AuditLogOptions) {
    const { clock, log, defaultFile } = options;
    const onLoss = (place: string, count: number): void =>
      this.record({ what: 'loss', outcome: 'failed', count, detail: `Records have not reached ${place}.` });
    this.#surroundings = { clock, log, onLoss };
    this.#throttle = new Throttle(clock, (summary) => this.#write(summary));
    this.#default = new FileHandler(defaultHandler(defaultFile), this.#surroundings);
    this.#settings = options.settings();
    this.#open();
  }

  get settings(): AuditSettings {
    return this.#settings;
  }

  note(incident: Incident): void {
    const [, address, operation] = /^(\/.*):([^:]*)$/s.exec(incident.what) ?? [];
    if (address !== undefined && operation !== undefined) {
      const operations = [{ operation: clipped(operation, 200), address: clipped(address, 1000) }];
      return this.record({ ...incident, what: 'operation', operations });
    }
    // Over HTTP every request logs in.
    this.record({ ...incident, isRead: incident.what === 'login' && incident.outcome === 'success' });
  }

  /** Never throws, and never waits. */
  record(entry: Entry): void {
    if (!isStrangers(entry) || this.#throttle.admits(entry.caller?.origin ?? '')) this.#write(entry);
  }

  async close(): Promise<void> {
    this.#throttle.flush();
    const handlers = [this.#default, ...this.#handlers.values()];
    await Promise.all([...handlers.map((handler) => handler.close()), ...this.#closing]);
    // What comes later still, goes to the default file.
    this.#handlers.clear();
  }

  /** The first record after a change goes to the old handlers and the new: it tells who has made the change. */
  #write(entry: Entry): void {
    const { hostName, clock, log } = this.options;
    try {
      const [before, old] = [this.#targets(), [...this.#handlers.values()]];
      const hasChanged = this.#follow();
      if (entry.isRead && !this.#settings.hasReads && !hasChanged) return;
      const record = recordOf(entry, hostName, new Date(clock.now()), this.#rolesIn(entry));
      // A file that both name gets it once.
      const targets = [...before, ...this.#targets()].map((each) => [each.path ?? each, each] as const);
      this.#deliver(record, new Set(new Map(targets).values()));
      for (const handler of old) if (![...this.#handlers.values()].includes(handler)) this.#retire(handler);
    } catch (error) {
      log.error({ err: error }, 'An audit record is lost through a fault in Reeve.');
    }
  }

  /** A name that is only claimed has none. */
  #rolesIn({ what, outcome, caller = {} }: Entry): readonly string[] | undefined {
    const { user, realm, origin = '' } = caller;
    if (user === undefined || realm === undefined || (what === 'login' && outcome !== 'success'))
      return undefined;
    return this.options.rolesOf({ ...caller, user, realm, origin });
  }

  #deliver(record: AuditRecord, targets: ReadonlySet<Handler>): void {
    for (const handler of targets) handler.write(record);
    const isStranded = targets.size > 0 && [...targets].every(({ isFailing }) => isFailing);
    if (isStranded && !targets.has(this.#default)) this.#default.write(record);
  }

  #targets(): Handler[] {
    if (!this.#settings.isEnabled) return [];
    return this.#handlers.size > 0 ? [...this.#handlers.values()] : [this.#default];
  }

  #follow(): boolean {
    const earlier = this.#settings;
    try {
      this.#settings = this.options.settings();
      this.#fault = undefined;
    } catch (error) {
      const fault = `The audit log keeps its earlier settings. ${messageOf(error)}`;
      if (fault !== this.#fault) this.options.log.error(fault);
      this.#fault = fault;
    }
    if (this.#settings === earlier || JSON.stringify(this.#settings) === JSON.stringify(earlier))
      return false;
    this.#open();
    return true;
  }

  #open(): void {
    this.#handlers = new Map(
      this.#settings.handlers.map((settings) => {
        const key = JSON.stringify(settings);
        const open = (): Handler =>
          settings.type === 'file'
            ? new FileHandler(settings, this.#surroundings)
            : new SyslogHandler(settings, this.#surroundings);
        return [key, this.#handlers.get(key) ?? open()];
      }),
    );
  }

  #retire(handler: Handler): void {
    const closing = handler.close().finally(() => this.#closing.delete(closing));
    this.#closing.add(closing);
  }
}

function defaultHandler(path: string): FileSettings {
  return {
    type: 'file',
    path,
    rotation: { by: 'size', size: 10 * 2 ** 20, kept: 10 },
    format: { isCompact: true },
  };
}
