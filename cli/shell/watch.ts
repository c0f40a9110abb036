import { setTimeout as sleep } from 'node:timers/promises';
import { operationValue } from '../../shared/engine/request.ts';
import type { ManagementClient } from '../../shared/management/client.ts';
import type { Start } from '../../shared/management/management.ts';
import { field } from '../../shared/values/value.ts';
import { addressOfActive, waitsIn } from './active-operations.ts';
import { duration } from './terminal/duration.ts';
import type { LiveProgress } from './terminal/progress.ts';

const [QUIET_MS, POLL_MS, SILENCE_MS] = [3000, 1000, 3000];
/** A wait that is shorter is the ordinary pace of a rollout, which its rows show. */
const NOTABLE_MS = 2000;

export interface Watch {
  readonly client: ManagementClient;
  readonly progress: LiveProgress;
  /** Never resolves where the controller does not take the request. */
  readonly started: Promise<Start>;
  readonly over: AbortSignal;
}

/** Once an operation has taken some seconds, shows what it waits for until it is over. Never rejects. */
export async function showWaits(watch: Watch): Promise<void> {
  const { progress, over } = watch;
  try {
    for (let pause = QUIET_MS; ; pause = POLL_MS) {
      await sleep(pause, undefined, { signal: over });
      const silence = setTimeout(() => progress.waitFor('the controller to answer'), SILENCE_MS).unref();
      progress.waitFor(await longestWait(watch).finally(() => clearTimeout(silence)));
    }
  } catch {
    // The operation is over, or its own request is about to report the same broken connection.
  }
}

async function longestWait({ client, started }: Watch): Promise<string | undefined> {
  const address = addressOfActive(await started);
  const read = { address, name: 'read-attribute', parameters: { name: 'waiting-for' }, headers: {} };
  const [longest, ...others] = waitsIn(field(await client.execute(operationValue(read)), 'result'));
  if (!longest || longest.milliseconds < NOTABLE_MS) return undefined;
  const more = others.length > 0 ? `, and ${others.length} more` : '';
  return `${longest.what} (${duration(longest.milliseconds)})${more}`;
}
