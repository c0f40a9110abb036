import { untilAborted } from '../interruptible.ts';
import type { Shell } from '../shell.ts';
import { type Completion, NOTHING } from './candidates.ts';
import { completeLine } from './line.ts';
import { LiveModel } from './live-model.ts';

const PATIENCE_MS = 2000;
const LONGEST_LINE = 16 * 1024;

/** What can follow `text`. A faulty line, or a controller that is slow or gone, gives nothing. */
export async function complete(shell: Shell, text: string, patience = PATIENCE_MS): Promise<Completion> {
  if (text.length > LONGEST_LINE) return NOTHING;
  const work = (): Promise<Completion> => completeLine({ shell, model: new LiveModel(shell) }, text);
  return untilAborted(AbortSignal.timeout(patience), work).catch(() => NOTHING);
}
