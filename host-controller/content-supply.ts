import { status } from '@grpc/grpc-js';
import type { Logger } from 'pino';
import { type Clock, SYSTEM_CLOCK } from '../shared/clock.ts';
import { messageOf, Refusal } from '../shared/errors.ts';
import type { MasterEnd } from '../shared/link/commands.ts';
import { OperationError } from '../shared/model/operation.ts';
import { CutOff } from '../shared/rpc/chunks.ts';
import { Unreachable } from '../shared/rpc/failures.ts';
import { unlessAborted } from '../shared/signals.ts';
import { overlayOf } from '../shared/spec/overlays.ts';
import type { ServerSpec } from '../shared/spec/server-spec.ts';
import type { ContentRepository } from '../shared/storage/content.ts';

const ATTEMPTS = 4;
/** Longer than a master usually waits for a host, and then the host for its next dial. */
const MASTER_WAIT = 15_000;
const STALL_TIME = 30_000;
/** Time for the news of a broken link to follow the failure of its transfer. */
const BEAT = 250;

/** Gets content from the master into this host's repository: once, however many servers want it, and verified. */
export class ContentSupply {
  /** The hashes that were asked for since the clean-up last emptied this. */
  readonly provided = new Set<string>();
  /** False while the host runs on its copy of the domain: no link is about to come back. */
  expectsMaster = true;
  readonly #fetches = new Map<string, Promise<void>>();

  constructor(
    private readonly repository: ContentRepository,
    private readonly master: () => MasterEnd | undefined,
    private readonly log: Logger,
    private readonly clock: Clock = SYSTEM_CLOCK,
  ) {}

  async provide(spec: ServerSpec): Promise<void> {
    const parts = storedParts(spec);
    for (const { hash } of parts) this.provided.add(hash);
    for (const { name, hash } of parts) {
      const fetch =
        this.#fetches.get(hash) ?? this.#ensure(name, hash).finally(() => this.#fetches.delete(hash));
      this.#fetches.set(hash, fetch);
      await fetch.catch((error: unknown) => {
        throw new OperationError(`Host ${spec.host} cannot get the content of ${name}: ${messageOf(error)}`);
      });
    }
  }

  async #ensure(name: string, hash: string): Promise<void> {
    const { repository, log } = this;
    if (!(await repository.has(hash))) return this.#fetch(name, hash);
    if (!(await repository.isDamaged(hash))) return;
    const damage = `${repository.path(hash)} is damaged: it does not match its hash.`;
    log.warn({ deployment: name, hash }, damage);
    await this.#fetch(name, hash).catch(() => {
      throw new Refusal(`${damage} No good copy could be fetched. Deploy it again with --force.`);
    });
  }

  /** A command that is sent again over a new link gets the first one's reply, so that must outlast the old link. */
  async #fetch(name: string, hash: string): Promise<void> {
    const fields = { deployment: name, hash };
    for (let attempt = 1; ; attempt++) {
      const master = await this.#connected();
      try {
        await this.repository.add(this.#unlessStalled(master.fetchContent(hash)), hash);
        return this.log.info(fields, `Fetched ${name} from the master.`);
      } catch (error) {
        if (attempt === ATTEMPTS || isFinal(error)) throw error;
        this.log.warn(fields, `The transfer of ${name} broke off, and is tried again: ${messageOf(error)}`);
        await this.#beat();
      }
    }
  }

  async #connected(): Promise<MasterEnd> {
    for (let waited = 0; waited <= MASTER_WAIT; waited += BEAT) {
      const master = this.master();
      if (master) return master;
      if (!this.expectsMaster) break;
      await this.#beat();
    }
    throw new Error('the master is not connected.');
  }

  async *#unlessStalled(source: AsyncIterable<Uint8Array>): AsyncIterable<Uint8Array> {
    const pieces = source[Symbol.asyncIterator]();
    const stalled = new AbortController();
    const giveUp = (): void =>
      stalled.abort(new Error(`the master sent nothing for ${STALL_TIME / 1000} s.`));
    try {
      for (;;) {
        const callOff = this.clock.after(STALL_TIME, giveUp);
        const next = await unlessAborted(pieces.next(), stalled.signal).finally(callOff);
        if (next.done) return;
        yield next.value;
      }
    } finally {
      // A stalled source takes this only when it next moves.
      pieces.return?.().catch(() => undefined);
    }
  }

  #beat(): Promise<void> {
    return new Promise((resolve) => this.clock.after(BEAT, resolve));
  }
}

/** The managed content that a server needs to run. */
export function storedParts({ deployments }: ServerSpec): { name: string; hash: string }[] {
  return deployments.flatMap((deployment) => {
    const { name, enabled, content } = deployment;
    if (!enabled) return [];
    return [
      ...(content.kind === 'managed' ? [{ name, hash: content.hash }] : []),
      ...overlayOf(deployment).map(({ path, hash }) => ({ name: `${name}'s overlay file ${path}`, hash })),
    ];
  });
}

/** The master lacks the content or has a damaged copy, or this disk does not take it. */
function isFinal(error: unknown): boolean {
  if (error instanceof Refusal) return !(error instanceof CutOff || error instanceof Unreachable);
  return error instanceof Error && 'code' in error && error.code === status.NOT_FOUND;
}
