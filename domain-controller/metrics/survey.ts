import { type Clock, pause } from '../../shared/clock.ts';
import type { Management } from '../../shared/management/management.ts';
import type { HostFigures } from '../../shared/metrics/figures.ts';
import type { KnownHost } from '../../shared/model/known-hosts.ts';
import type { Caller } from '../../shared/model/scope.ts';

const DEADLINE_SECONDS = 2;
const SCRAPER: Caller = { user: '$metrics', realm: '', origin: '' };

export interface SurveyedHost extends Pick<KnownHost, 'name' | 'presence' | 'servers'> {
  /** Absent where it has not answered in time. */
  readonly figures?: HostFigures;
}

/** Asks all connected hosts at once. */
export async function survey(
  hosts: readonly SurveyedHost[],
  management: Management,
  clock: Clock,
): Promise<SurveyedHost[]> {
  const over = new AbortController();
  // The header does not cover the wait for a controller that is still starting.
  const deadline = pause(clock, DEADLINE_SECONDS * 1000, over.signal).then(() => undefined);
  const asked = hosts.map(async (host) => {
    if (host.presence !== 'connected') return host;
    return { ...host, figures: await Promise.race([ask(host.name, management), deadline]) };
  });
  return Promise.all(asked).finally(() => over.abort());
}

async function ask(host: string, management: Management): Promise<HostFigures | undefined> {
  const headers = { 'blocking-timeout': DEADLINE_SECONDS };
  const request = { operation: 'read-metrics', address: [{ host }], 'operation-headers': headers };
  const { outcome, result } = await management.execute(request, SCRAPER);
  return outcome === 'success' ? (result as HostFigures) : undefined;
}
