import { messageOf } from '../../shared/errors.ts';
import { cutLines, type Cut } from './lines.ts';
import { outputTrail } from './output-trail.ts';
import type { Route } from './routes.ts';
import type { Cutter, Stretch, Trail } from './trail.ts';
import { wildflyTrail } from './wildfly-trail.ts';

/** Milliseconds after which a line with no end is sent as it is. */
const UNFINISHED_PATIENCE = 5000;

export interface Batch extends Stretch {
  readonly follower: Follower;
  readonly from: string;
  /** When it was read. */
  readonly time: number;
}

/** One log, and how far the collector has confirmed it. It holds no line: the files are the buffer. */
export class Follower {
  /** Empty until the log's end has been seen. */
  mark: string;
  /** Why the log cannot be read. */
  failure?: string;
  /** Its server has gone or moved, so it ends with its last line. */
  isLeaving = false;

  readonly #trail: Trail;
  /** What the log and the mark were like when there was last nothing to read. */
  #idleAt?: string;
  #unfinished?: { readonly end: number; readonly since: number };

  /** Without a mark it begins with the next line that is written. */
  constructor(
    public route: Route,
    mark = '',
  ) {
    this.#trail =
      route.file === undefined ? outputTrail(route.folder) : wildflyTrail(route.folder, route.file);
    this.mark = mark;
    try {
      this.mark ||= this.#trail.end();
    } catch {
      // The first read meets the same fault, and reports it.
    }
  }

  get isIdle(): boolean {
    return this.#idleAt !== undefined;
  }

  get backlog(): number {
    try {
      return this.mark ? this.#trail.backlog(this.mark) : 0;
    } catch {
      return 0;
    }
  }

  /** What follows the mark, if anything does. The same comes again until the mark is moved. Never rejects. */
  async read(time: number): Promise<Batch | undefined> {
    try {
      const from = (this.mark ||= this.#trail.end());
      const state = `${from} ${this.#trail.stamp()}`;
      if (state === this.#idleAt) return undefined;
      this.#idleAt = undefined;
      const stretch = await this.#trail.read(from, (...given) => this.#cut(time, ...given));
      this.failure = undefined;
      if (stretch.next !== from) return { ...stretch, follower: this, from, time };
      if (!this.#unfinished) this.#idleAt = state;
    } catch (error) {
      this.#idleAt = undefined;
      this.failure = messageOf(error);
    }
    return undefined;
  }

  #cut(now: number, ...[bytes, offset, beyond]: Parameters<Cutter>): Cut {
    const end = offset + bytes.length;
    const since = this.#unfinished?.end === end ? this.#unfinished.since : now;
    const isGivenUp = beyond === 'unwritten' && now - since >= UNFINISHED_PATIENCE;
    const cut = cutLines(bytes, offset, beyond === 'nothing' || isGivenUp);
    this.#unfinished = bytes.length > 0 && beyond === 'unwritten' ? { end, since } : undefined;
    return cut;
  }
}
