import type { ManagementClient } from '../../../shared/management/client.ts';
import type { Output } from '../terminal/output.ts';
import type { LiveProgress } from '../terminal/progress.ts';
import { readRollout, type Rollout } from './rollout.ts';
import { standstill, trials } from './wording.ts';

/** Says why a rollout stands still: below its rows on a screen, and in a log once for each reason. */
export class Commentary {
  #logged = '';

  constructor(
    private readonly output: Output,
    private readonly progress?: LiveProgress,
  ) {}

  /** Returns whether there is anything to say. */
  tell(rollout: Rollout, blockers: readonly Rollout[]): boolean {
    const reason = standstill(rollout, blockers);
    const lines = [...trials(rollout), ...reason];
    const gist = reason.join('\n');
    if (this.progress) this.progress.remark(lines);
    else if (gist !== this.#logged && gist !== '') this.output.complain(lines.join('\n'));
    this.#logged = gist;
    return reason.length > 0;
  }
}

export async function readBlockers(client: ManagementClient, { blockedBy }: Rollout): Promise<Rollout[]> {
  const blockers = await Promise.all(blockedBy.map((id) => readRollout(client, id)));
  return blockers.filter((blocker) => blocker !== undefined);
}
