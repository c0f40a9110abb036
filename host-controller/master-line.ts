import type { Clock } from '../shared/clock.ts';
import { messageOf } from '../shared/errors.ts';
import { HostRefusal, type MasterEnd, type Welcome } from '../shared/link/commands.ts';
import {
  type HostMessage,
  type MasterMessage,
  registrationToWire,
  reportToWire,
  welcomeFromWire,
} from '../shared/link/messages.ts';
import { masterNoticeFromWire } from '../shared/link/notice-wire.ts';
import { type Pulse, Watchdog } from '../shared/link/pulse.ts';
import { commandFromWire, replyToWire, type WireCommand, type WireReply } from '../shared/link/wire.ts';
import { unlessAborted } from '../shared/signals.ts';
import type { HostController } from './host-controller.ts';

/** How long a host waits for its master to hear that it is leaving. */
export const FAREWELL_TIME = 1000;
/** A master may take this long to find out that the link of the host's last controller is dead. */
export const ADMISSION_TIME = 4000;

/** One connection to a master. Messages arrive in order, or not at all. */
export interface MasterLine extends Pick<MasterEnd, 'fetchContent'> {
  /** Its address and port, for messages. */
  readonly name: string;
  /** Ends, or throws the reason, when the line breaks. */
  readonly messages: AsyncIterable<MasterMessage>;
  /** The bytes that have come in so far, where messages do not arrive in one piece. */
  readonly received?: () => number;
  send(message: HostMessage): void;
  close(): void;
}

export interface LineOptions {
  readonly host: HostController;
  /** Holds until the welcome. */
  readonly pulse: Pulse;
  /** Firing it ends the line. Whatever has come in by then is left unread. */
  readonly ending: AbortController;
  readonly onJoined: (welcome: Welcome) => void;
  readonly clock: Clock;
}

/** Registers a host, and obeys the master for as long as the line lasts. Rejects with how it ended. */
export async function serveLine(line: MasterLine, options: LineOptions): Promise<never> {
  const { host, pulse, ending, onJoined, clock } = options;
  let watchdog = watch(line, { ...pulse, timeout: pulse.timeout + ADMISSION_TIME }, options);
  let refusal: Error | undefined;
  let callOffFarewell: (() => void) | undefined;

  function join(welcome: Welcome): void {
    try {
      host.welcome(welcome, masterBehind(line));
    } catch (error) {
      // The master has counted the host in, and would hold up every change while it comes and goes.
      refusal = new Error(messageOf(error));
      line.send({ leaving: {} });
      callOffFarewell = clock.after(FAREWELL_TIME, () => ending.abort());
      return;
    }
    watchdog.stop();
    watchdog = watch(line, welcome.pulse, options);
    onJoined(welcome);
  }

  async function listen(): Promise<never> {
    for await (const { epoch, welcome, command, notice } of line.messages) {
      watchdog.heard();
      ending.signal.throwIfAborted();
      if (refusal) continue;
      if (command) void answer(host, Number(epoch), command).then((reply) => line.send({ reply }));
      if (notice) host.traffic.tell(masterNoticeFromWire(notice));
      if (welcome) join(welcomeFromWire(Number(epoch), welcome));
    }
    throw new Error('The master has closed the connection.');
  }

  try {
    ending.signal.throwIfAborted();
    line.send({ registration: registrationToWire(host.registration()) });
    return await unlessAborted(listen(), ending.signal);
  } catch (error) {
    throw refusal ?? error;
  } finally {
    callOffFarewell?.();
    watchdog.stop();
    line.close();
  }
}

function watch(line: MasterLine, pulse: Pulse, { clock, ending }: LineOptions): Watchdog {
  return new Watchdog(clock, pulse, {
    received: line.received,
    // The master waits for the answer to a ping that is stuck behind what is arriving.
    beat: (isArriving) => isArriving && line.send({ reply: { id: '' } }),
    silence: () => ending.abort(new Error(`The master at ${line.name} has fallen silent.`)),
    // The master has gone on without the host. An update that it gave up on would now be out of turn.
    overslept: () => ending.abort(new Error('This controller was paused for longer than a master waits.')),
  });
}

function masterBehind(line: MasterLine): MasterEnd {
  return {
    report: (lateFailure) => line.send({ lateFailure }),
    reportServers: (servers) => line.send({ servers: { servers: servers.map(reportToWire) } }),
    fetchContent: (hash) => line.fetchContent(hash),
    notify: (notice) => line.send({ notice }),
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
