import { chmod, readFile } from 'node:fs/promises';
import type { Logger } from 'pino';
import { type Clock, pause } from '../../shared/clock.ts';
import { messageOf } from '../../shared/errors.ts';
import type { Resource } from '../../shared/model/resource.ts';
import { writeAtomically } from '../../shared/storage/atomic-file.ts';
import type { ContentRepository } from '../../shared/storage/content.ts';
import type { DomainRevision } from '../host-controller.ts';
import { fileFor } from './copy-text.ts';
import type { Source } from './masters.ts';
import { contentNamedBy } from './named-content.ts';

/** The reply to a commit leaves first, and commits that come close together share one write. */
const GATHERING_TIME = 200;
const TEXT_TIME = 15_000;
const FIRST_REST = 1000;
const LONGEST_REST = 60_000;
const PRIVATE = 0o600;

/** A committed domain, and the master that it is from. */
export interface Offer extends DomainRevision {
  readonly epoch: number;
}

export interface KeeperOptions {
  readonly path: string;
  readonly source: Source;
  readonly content: Pick<ContentRepository, 'has'>;
  readonly clock: Clock;
  readonly log: Logger;
}

/** Keeps the copy up with the domain, in the background. Content is on disk before the file that names it. */
export class Keeper {
  /** The newest, until the copy has all of it. */
  #due?: Offer;
  #written?: Offer;
  /** Only a master's start takes in edits by hand, so its text is asked for once in each epoch. */
  #text?: { readonly epoch: number; readonly bytes: Uint8Array };
  #complaint?: string;
  #attempt = new AbortController();
  #rest = new AbortController();
  #working?: Promise<void>;
  #isClosed = false;

  constructor(private readonly options: KeeperOptions) {}

  offer(offer: Offer): void {
    if (this.#isClosed) return;
    if (this.#due?.epoch !== offer.epoch) this.interrupt();
    this.#due = offer;
    this.#rest.abort();
    this.#working ??= this.#work();
  }

  /** Gives up what is being fetched, since its master has gone. */
  interrupt(): void {
    this.#attempt.abort();
  }

  /** Writes the newest revision if that needs nothing from a master. */
  async close(): Promise<void> {
    this.#isClosed = true;
    this.interrupt();
    this.#rest.abort();
    await this.#working;
    const due = this.#due;
    if (!due || due === this.#written) return;
    try {
      const missing = await this.#missing(due.tree);
      if (missing.size > 0) throw new Error(`The host lacks the content of ${namesOf(missing)}.`);
      await this.#write(due, []);
    } catch (error) {
      this.options.log.warn(`${this.#behind(due)} ${messageOf(error)}`);
    }
  }

  async #work(): Promise<void> {
    const { clock } = this.options;
    let rest = FIRST_REST;
    while (this.#due && !this.#isClosed) {
      const { signal } = (this.#attempt = new AbortController());
      await pause(clock, GATHERING_TIME, signal);
      if (signal.aborted) continue;
      const due = this.#due;
      const isDone = await this.#update(due, signal).catch((error: unknown) => {
        if (!signal.aborted) this.#complain(`${this.#behind(due)} It is tried again.`, messageOf(error));
        return false;
      });
      if (this.#due !== due) continue;
      if (isDone) this.#due = undefined;
      else if (!this.#isClosed) await pause(clock, rest, (this.#rest = new AbortController()).signal);
      rest = Math.min(2 * rest, LONGEST_REST);
    }
    this.#working = undefined;
  }

  /** Says whether nothing is left to try again. */
  async #update(due: Offer, signal: AbortSignal): Promise<boolean> {
    const { path, source, log } = this.options;
    const lacking = await this.#missing(due.tree);
    for (const hash of lacking.keys()) {
      if (await source.fetch(hash, signal)) lacking.delete(hash);
    }
    const texts = this.#text?.epoch === due.epoch ? [] : await this.#texts(signal);
    signal.throwIfAborted();
    const isNews = this.#written?.epoch !== due.epoch || this.#complaint !== undefined;
    if (due !== this.#written || texts.length > 0) await this.#write(due, texts);

    if (lacking.size > 0) {
      this.#complain(
        `The copy of the domain is without the content of ${namesOf(lacking)}.`,
        'The master has lost it, or has it damaged. Add it there again.',
      );
      return false;
    }
    if (isNews) log.info(`${path} has revision ${due.revision} of the domain, with all its content.`);
    this.#complaint = undefined;
    return this.#text?.epoch === due.epoch;
  }

  async #missing(tree: Resource): Promise<Map<string, string>> {
    const missing = contentNamedBy(tree);
    for (const hash of missing.keys()) {
      // It rejects where something is there that cannot be used, which no fetch would mend.
      if (await this.options.content.has(hash).catch(() => true)) missing.delete(hash);
    }
    return missing;
  }

  async #texts(signal: AbortSignal): Promise<Uint8Array[]> {
    const end = new AbortController();
    void pause(this.options.clock, TEXT_TIME, AbortSignal.any([signal, end.signal])).then(() => end.abort());
    return this.options.source.texts(end.signal).finally(() => end.abort());
  }

  async #write(due: Offer, texts: readonly Uint8Array[]): Promise<void> {
    const { path } = this.options;
    const earlier = async (): Promise<Uint8Array> => this.#text?.bytes ?? readFile(path);
    const bases = texts.length > 0 ? texts : await Promise.all([earlier()]).catch(() => []);
    const { bytes } = fileFor(due.tree, bases);
    this.#text = { epoch: texts.length > 0 ? due.epoch : (this.#text?.epoch ?? 0), bytes };
    // A file that is replaced keeps its mode, and WildFly leaves one that anybody can read.
    await chmod(path, PRIVATE).catch(() => undefined);
    await writeAtomically(path, bytes, PRIVATE);
    this.#written = due;
  }

  #behind({ revision }: Offer): string {
    return `${this.options.path} cannot be brought to revision ${revision}, and stays as it was.`;
  }

  /** The same complaint at every attempt would bury the log. */
  #complain(what: string, why: string): void {
    // A staged file has a new name each time.
    const complaint = `${what} ${why.replace(/'[^']*'/g, '')}`;
    if (complaint !== this.#complaint) this.options.log.warn(`${what} ${why}`);
    this.#complaint = complaint;
  }
}

function namesOf(content: ReadonlyMap<string, string>): string {
  return [...content].map(([hash, name]) => `${name} (${hash})`).join(', ');
}
