import { setTimeout as sleep } from 'node:timers/promises';
import { operationValue } from '../../../shared/engine/request.ts';
import { Refusal } from '../../../shared/errors.ts';
import type { ManagementClient } from '../../../shared/management/client.ts';
import type { Start } from '../../../shared/management/management.ts';
import { field } from '../../../shared/values/value.ts';
import { Interrupted } from '../connection.ts';
import type { Output } from '../terminal/output.ts';
import type { LiveProgress } from '../terminal/progress.ts';
import { Commentary, readBlockers } from './commentary.ts';
import { hasEnded, readRollout } from './rollout.ts';
import { goesOn, howToFindOut } from './wording.ts';

const [FIRST_LOOK_MS, POLL_MS] = [300, 500];
/** A controller that takes longer than this is not answering. */
const PATIENCE_MS = 2000;

export interface AttendanceOptions {
  readonly client: ManagementClient;
  readonly output: Output;
  readonly progress?: LiveProgress;
  readonly over: AbortSignal;
}

/** Keeps an eye on the rollout that a command waits for. Not every operation turns out to be one. */
export class Attendance {
  #id?: string;
  #wasSeen = false;

  constructor(private readonly options: AttendanceOptions) {}

  /** Says why the rollout stands still, until the command is over. Never rejects. */
  async attend(started: Promise<Start>): Promise<void> {
    const { client, output, progress, over } = this.options;
    const commentary = new Commentary(output, progress);
    const { id, readOnly } = await started;
    if (readOnly) return;
    this.#id = id;
    try {
      await sleep(FIRST_LOOK_MS, undefined, { signal: over });
      if (await isStandalone(client)) return;
      for (; !over.aborted; await sleep(POLL_MS, undefined, { signal: over })) {
        const rollout = await readRollout(client, id);
        if (!rollout) continue;
        this.#wasSeen = true;
        const blockers = await readBlockers(client, rollout);
        if (!over.aborted) commentary.tell(rollout, blockers);
      }
    } catch {
      // The operation is over, or its own request is about to report the same broken connection.
    }
  }

  /** Adds what becomes of the rollout to the news that no response has come. */
  async explain(error: unknown): Promise<unknown> {
    const id = this.#id;
    if (id === undefined || !(error instanceof Refusal) || error instanceof Interrupted) return error;
    if (await isUnderWay(this.options.client, id)) error.message += `\n${goesOn(id)}`;
    else if (this.#wasSeen) error.message += `\n${howToFindOut(id)}`;
    return error;
  }
}

/** False too where the controller does not say so in time. */
export function isUnderWay(client: ManagementClient, id: string): Promise<boolean> {
  const ask = async (): Promise<boolean> => {
    const rollout = (await isStandalone(client)) ? undefined : await readRollout(client, id);
    return rollout !== undefined && !hasEnded(rollout);
  };
  return Promise.race([ask().catch(() => false), sleep(PATIENCE_MS, false, { ref: false })]);
}

/** It has no rollouts, and would pass every question about one on to its JVM. */
async function isStandalone(client: ManagementClient): Promise<boolean> {
  const read = { address: [], name: 'read-attribute', parameters: { name: 'launch-type' }, headers: {} };
  return field(await client.execute(operationValue(read)), 'result') === 'STANDALONE';
}
