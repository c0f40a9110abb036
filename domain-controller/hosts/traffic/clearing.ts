import type { Logger } from 'pino';
import type { TrafficEnd, Wait } from '../../../shared/link/notices.ts';
import type { Questions } from '../../../shared/link/questions.ts';
import { unlessAborted } from '../../../shared/signals.ts';
import type { Roster } from '../roster.ts';

export interface ClearingOptions {
  readonly roster: Pick<Roster, 'get' | 'expectation'>;
  /** Absent while the host is not connected. */
  readonly linkOf: (host: string) => Line | undefined;
  /** Sends balancers all that the master knows. */
  readonly publish: () => void;
  readonly log: Logger;
}

export interface Line {
  readonly end: TrafficEnd;
  readonly questions: Questions;
  /** Present until the host's first report, or the link's end. */
  readonly silence?: { readonly over: Promise<void> };
}

/** Has one host's balancers answer a wait. HAProxy outlives its controller, so one that is expected back is awaited. */
export async function clearOn(
  host: string,
  wait: Wait,
  signal: AbortSignal,
  { roster, linkOf, publish, log }: ClearingOptions,
): Promise<void> {
  while (roster.get(host)?.routes?.includes(wait.group)) {
    const link = linkOf(host);
    const absence = link ? link.silence?.over : roster.expectation(host);
    if (absence && !signal.aborted) {
      await unlessAborted(absence, signal).catch(() => undefined);
    } else if (link && !absence) {
      publish();
      const answer = await link.questions.ask((id) => link.end.tell({ wait: { ...wait, id } }), signal);
      if (answer || signal.aborted) return;
    } else {
      return log.warn(
        { host },
        `Server ${wait.host}/${wait.server} goes on without the balancer on host ${host}, which is not ` +
          'connected and routes by what it last heard.',
      );
    }
  }
}
