import { setTimeout as sleep } from 'node:timers/promises';
import { status } from '@grpc/grpc-js';
import type { Logger } from 'pino';
import { messageOf } from '../shared/errors.ts';
import { HostRefusal, type MasterEnd } from '../shared/link/commands.ts';
import {
  commandFromWire,
  type HostMessage,
  hostsService,
  type MasterMessage,
  replyToWire,
  welcomeFromWire,
  type WireCommand,
  type WireReply,
} from '../shared/link/wire.ts';
import { receivedChunks } from '../shared/rpc/chunks.ts';
import { openSession, type Session } from '../shared/rpc/session.ts';
import type { MasterSettings } from '../shared/spec/controller-settings.ts';
import type { HostController } from './host-controller.ts';

const FIRST_DELAY = 100;
const LONGEST_DELAY = 5000;

export interface MasterLinkOptions {
  readonly settings: MasterSettings;
  /** Whether a master that admits anyone, and so cannot prove itself, is trusted. */
  readonly allowAnonymous?: boolean;
  readonly host: HostController;
  readonly random: () => number;
  readonly signal: AbortSignal;
  readonly log: Logger;
}

/** Keeps a slave registered with its master, trying each address in turn, until the signal fires. */
export async function keepRegistered(options: MasterLinkOptions): Promise<void> {
  const { settings, host, random, signal, log } = options;
  const told = new Set<string>();
  for (let failures = 0; !signal.aborted; failures++) {
    for (const target of settings.addresses) {
      let joined = false;
      const ending = await connectOnce(target, options, () => {
        joined = true;
        failures = 0;
        told.clear();
      }).catch(reasonOf);
      host.masterLost();
      if (signal.aborted) return;
      // The same complaint every few seconds would bury the log.
      if (joined) log.warn(`The link to the master has broken. Servers go on running. ${ending}`);
      else if (!told.has(ending)) log.warn(`Not registered with the master, and still trying. ${ending}`);
      if (!joined) told.add(ending);
    }
    const ceiling = Math.min(LONGEST_DELAY, FIRST_DELAY * 2 ** failures);
    await sleep(ceiling * (0.5 + random() / 2), undefined, { signal }).catch(() => undefined);
  }
}

/** Serves one connection for as long as it lasts, and says how it ended. */
async function connectOnce(
  target: MasterSettings['addresses'][number],
  options: MasterLinkOptions,
  onJoined: () => void,
): Promise<string> {
  const { settings, allowAnonymous } = options;
  const session = await openSession({ ...target, credentials: settings.credentials, allowAnonymous });
  const hangUp = (): void => session.close();
  options.signal.addEventListener('abort', hangUp);
  try {
    options.signal.throwIfAborted();
    await serve(session, options, onJoined);
    return 'The master has closed the connection.';
  } finally {
    options.signal.removeEventListener('abort', hangUp);
    hangUp();
  }
}

async function serve(
  session: Session,
  { host, log }: MasterLinkOptions,
  onJoined: () => void,
): Promise<void> {
  const stream = session.stream<HostMessage, MasterMessage>(hostsService(), 'Connect');
  const send = (message: HostMessage): void => void (stream.writable && stream.write(message));
  const master: MasterEnd = {
    report: (lateFailure) => send({ lateFailure }),
    fetchContent: (hash) => receivedChunks(session.read(hostsService(), 'FetchContent', { hash })),
  };
  // Errors reach the loop below. This listener is for one that comes after it has ended.
  stream.on('error', () => undefined);

  send({ registration: host.registration() });
  for await (const { epoch, welcome, command } of stream as AsyncIterable<MasterMessage>) {
    if (command) void answer(host, Number(epoch), command).then((reply) => send({ reply }));
    if (!welcome) continue;
    log.info(`Registered with the master at ${session.controller}, at revision ${welcome.revision}.`);
    host.welcome(welcomeFromWire(Number(epoch), welcome), master);
    onJoined();
  }
}

async function answer(host: HostController, epoch: number, wire: WireCommand): Promise<WireReply> {
  const { id } = wire;
  try {
    return replyToWire(id, await host.handle({ id, epoch, command: commandFromWire(wire) }));
  } catch (error) {
    return replyToWire(id, error instanceof HostRefusal ? error : new HostRefusal(messageOf(error)));
  }
}

/** A failed call's own words, without the status code that grpc-js puts in front. */
function reasonOf(error: unknown): string {
  if (error instanceof Error && 'code' in error && error.code === status.UNIMPLEMENTED) {
    return 'The controller there is a slave, perhaps this one. Check --master-address and --master-port.';
  }
  const hasDetails = error instanceof Error && 'details' in error && typeof error.details === 'string';
  return hasDetails ? String(error.details) : messageOf(error);
}
