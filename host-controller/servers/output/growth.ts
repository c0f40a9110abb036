import { type FSWatcher, statSync, watch } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';

const BUSY_INTERVAL = 2;
const CALM_INTERVAL = 20;
const UNWATCHED_INTERVAL = 500;

/**
 * Calls `onFull` whenever a file has reached `limit`, until the signal fires. A silent file costs nothing:
 * inotify reports its next write. A busy one is polled, since an event per write would swamp the controller.
 */
export async function watchGrowth(
  path: string,
  limit: number,
  onFull: () => Promise<void>,
  signal: AbortSignal,
): Promise<void> {
  let before = 0;
  while (!signal.aborted) {
    const size = sizeOf(path);
    if (size >= limit) await onFull();
    if (size === before && size < limit) await nextWrite(path, size, signal);
    else {
      const busy = Math.abs(size - before) > limit / 100 || size >= limit;
      await sleep(busy ? BUSY_INTERVAL : CALM_INTERVAL, undefined, { ref: false });
    }
    before = size;
  }
}

async function nextWrite(path: string, size: number, signal: AbortSignal): Promise<void> {
  let watcher: FSWatcher;
  try {
    watcher = watch(path, { persistent: false, signal });
  } catch {
    // The file is missing, or the system is out of inotify watches.
    return sleep(UNWATCHED_INTERVAL, undefined, { ref: false });
  }
  const woken = new Promise((wake) => watcher.once('change', wake).once('close', wake).on('error', wake));
  if (sizeOf(path) === size) await woken;
  watcher.close();
}

/** Synchronous, since a flood grows for as long as a look waits for the thread pool. */
function sizeOf(path: string): number {
  try {
    return statSync(path).size;
  } catch {
    return 0;
  }
}
