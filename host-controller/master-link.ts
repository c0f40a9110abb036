import type { Logger } from 'pino';
import { type Clock, pause } from '../shared/clock.ts';
import { messageOf } from '../shared/errors.ts';
import { HostRefusal, type MasterEnd } from '../shared/link/commands.ts';
import {
  type HostMessage,
  type MasterMessage,
  registrationToWire,
  reportToWire,
  welcomeFromWire,
} from '../shared/link/messages.ts';
import { type Pulse, Watchdog } from '../shared/link/pulse.ts';
import { commandFromWire, replyToWire, type WireCommand, type WireReply } from '../shared/link/wire.ts';
import { unlessAborted } from '../shared/signals.ts';
import type { HostController } from './host-controller.ts';

const FIRST_DELAY = 250;
const LONGEST_DELAY = 5000;
const FAREWELL_TIME = 1000;
/** A master may take this long to find out that another link with the host's name is dead. */
const ADMISSION_TIME = 4000;

/** One connection to a master. Messages arrive in order, or not at all. */
export interface MasterLine extends Pick<MasterEnd, 'fetchContent'> {
  /** Its address and port, for messages. */
  readonly name: string;
  /** Ends, or throws the reason, when the line breaks. */
  readonly messages: AsyncIterable<MasterMessage>;
  send(message: HostMessage): void;
  close(): void;
}

export interface MasterLinkOptions {
  /** One for each address that the master may have. Each gives up after so many milliseconds. */
  readonly dials: readonly ((timeout: number) => Promise<MasterLine>)[];
  readonly host: HostController;
  /** Holds until a master has named its own. */
  readonly pulse: Pulse;
  /** Every address has been tried in vain, once more. */
  readonly onUnreachable?: () => void;
  readonly clock: Clock;
  readonly random: () => number;
  readonly log: Logger;
}

/** Keeps a slave registered with its master, trying each address in turn. */
export class MasterLink {
  readonly #closing = new AbortController();
  readonly #complaints = new Set<string>();
  #pulse: Pulse;
  #line?: MasterLine;
  #joined = false;
  #served: Promise<unknown> = Promise.resolve();

  constructor(private readonly options: MasterLinkOptions) {
    this.#pulse = options.pulse;
  }

  /** Resolves after `close`. */
  async run(): Promise<void> {
    const { clock, random, onUnreachable } = this.options;
    const { signal } = this.#closing;
    for (let failures = 0; !signal.aborted; failures++) {
      if (await this.#tryEach()) failures = 0;
      else if (!signal.aborted) onUnreachable?.();
      // Hosts that lost their master together must not return together, and all must while it expects them.
      const ceiling = Math.min(LONGEST_DELAY, this.#pulse.timeout / 2, FIRST_DELAY * 2 ** failures);
      await pause(clock, ceiling * random(), signal);
    }
  }

  /** A host that is `leaving` tells its master not to wait for it. */
  async close(leaving: boolean): Promise<void> {
    this.#closing.abort();
    if (leaving && this.#joined) {
      const heard = new AbortController();
      this.#line?.send({ leaving: {} });
      void this.#served.then(() => heard.abort());
      await pause(this.options.clock, FAREWELL_TIME, heard.signal);
    }
    this.#line?.close();
  }

  /** Says whether it had joined a master. The next round then starts again from the first address. */
  async #tryEach(): Promise<boolean> {
    const { dials, host, log } = this.options;
    for (const dial of dials) {
      const served = dial(this.#pulse.timeout)
        .then((line) => this.#serve(line))
        .catch(messageOf);
      this.#served = served;
      const ending = await served;
      const joined = this.#joined;
      this.#joined = false;
      host.masterLost();
      if (this.#closing.signal.aborted) return joined;
      if (joined) {
        log.warn(`The link to the master has broken. Servers go on running. ${ending}`);
        this.#complaints.clear();
        return true;
      }
      // The same complaint every few seconds would bury the log.
      if (!this.#complaints.has(ending))
        log.warn(`Not registered with the master, and still trying. ${ending}`);
      this.#complaints.add(ending);
    }
    return false;
  }

  /** Serves one line for as long as it lasts, and says how it ended. */
  async #serve(line: MasterLine): Promise<string> {
    const { host, clock, log } = this.options;
    const silence = new AbortController();
    const watch = (pulse: Pulse): Watchdog =>
      new Watchdog(clock, pulse, {
        silence: () => silence.abort(new Error(`The master at ${line.name} has fallen silent.`)),
      });
    let watchdog = watch({ ...this.#pulse, timeout: this.#pulse.timeout + ADMISSION_TIME });

    const listen = async (): Promise<void> => {
      for await (const { epoch, welcome: wire, command } of line.messages) {
        if (silence.signal.aborted) return;
        watchdog.heard();
        if (command) void answer(host, Number(epoch), command).then((reply) => line.send({ reply }));
        if (!wire) continue;
        const welcome = welcomeFromWire(Number(epoch), wire);
        host.welcome(welcome, masterBehind(line));
        const missed = welcome.base > 0 ? ` It was sent the difference from revision ${welcome.base}.` : '';
        log.info(`Registered with the master at ${line.name}, at revision ${welcome.revision}.${missed}`);
        this.#joined = true;
        this.#pulse = welcome.pulse;
        watchdog.stop();
        watchdog = watch(welcome.pulse);
      }
    };
    try {
      this.#closing.signal.throwIfAborted();
      this.#line = line;
      line.send({ registration: registrationToWire(host.registration()) });
      await unlessAborted(listen(), silence.signal);
      return 'The master has closed the connection.';
    } finally {
      watchdog.stop();
      line.close();
    }
  }
}

function masterBehind(line: MasterLine): MasterEnd {
  return {
    report: (lateFailure) => line.send({ lateFailure }),
    reportServers: (servers) => line.send({ servers: { servers: servers.map(reportToWire) } }),
    fetchContent: (hash) => line.fetchContent(hash),
  };
}

async function answer(host: HostController, epoch: number, wire: WireCommand): Promise<WireReply> {
  const { id } = wire;
  try {
    return replyToWire(id, await host.handle({ id, epoch, command: commandFromWire(wire) }));
  } catch (error) {
    return replyToWire(id, error instanceof HostRefusal ? error : new HostRefusal(messageOf(error)));
  }
}
