import { fstatSync, ftruncateSync, writeSync } from 'node:fs';

const INTERVAL = 1;
/** An ordinary burst must not cost a small log its backup. */
const LEAST_SLACK = 8 * 1024 * 1024;
const MARKER =
  '[reeve] The output was rotated here. It came faster than it could be kept, and some is lost.\n';

/** Empties a file whose writers outrun its rotation. It is synchronous, since the copy holds the thread pool. */
export class FloodGuard {
  /** The bytes that it has removed. Once there are any, the file no longer holds what was being copied. */
  dropped = 0;
  readonly #timer = setInterval(() => this.#look(), INTERVAL);
  #limit: number;

  constructor(
    private readonly fd: number,
    size: number,
    private readonly maxBytes: number,
  ) {
    this.#limit = size + Math.max(maxBytes, LEAST_SLACK);
  }

  /** The file starts again, so the room for the copy is no longer needed. */
  emptied(): void {
    this.#limit = Math.max(this.maxBytes, LEAST_SLACK);
  }

  end(): void {
    clearInterval(this.#timer);
  }

  #look(): void {
    try {
      const { size } = fstatSync(this.fd);
      if (size < this.#limit) return;
      ftruncateSync(this.fd);
      this.dropped += size;
      this.emptied();
      writeSync(this.fd, MARKER);
    } catch {
      // The rotation meets the same fault, and reports it.
    }
  }
}
