import type { Logger } from 'pino';
import type { Batch } from './follower.ts';

/** A flood loses something in every round, and must not flood the controller's own log. */
const REPORT_INTERVAL = 60_000;

/** What has become of one server's output. */
export class Tally {
  lines = 0;
  gaps = 0;
  droppedBytes = 0;
  #reported = { gaps: 0, droppedBytes: 0, at: -Infinity };

  constructor(
    private readonly server: string,
    private readonly log: Logger,
  ) {}

  count({ lines, gap }: Batch): void {
    this.lines += lines.length;
    if (gap) this.gaps++;
    this.droppedBytes += gap?.bytes ?? 0;
  }

  /** Logs the losses since the last report, unless that was only just now. */
  report(now: number): void {
    const { server, gaps, droppedBytes } = this;
    if (gaps === this.#reported.gaps || now - this.#reported.at < REPORT_INTERVAL) return;
    const bytes = droppedBytes - this.#reported.droppedBytes;
    this.log.warn(
      { server },
      bytes > 0
        ? `${bytes} bytes of ${server}'s output were rotated away before they could be forwarded.`
        : `A log of ${server} was emptied or removed. What had not been forwarded of it is lost.`,
    );
    this.#reported = { gaps, droppedBytes, at: now };
  }
}
