import { MAX_CHUNK } from '../../shared/operations/server-view/log-text.ts';
import { backupSegments, endNow, liveSegment, readRange } from '../servers/output/files.ts';
import { inTurn } from '../servers/output/turn.ts';
import type { Cutter, Stretch, Trail } from './trail.ts';

/** What a server's processes print. A mark counts bytes from the first that they ever wrote. */
export function outputTrail(folder: string): Trail {
  const end = (): string => String(endNow(folder));
  return {
    end,
    stamp: end,
    read: (mark, cut) => inTurn(folder, () => read(folder, Number(mark), cut)),
    backlog: (mark) => Math.max(0, endNow(folder) - Number(mark)),
  };
}

async function read(folder: string, wanted: number, cut: Cutter): Promise<Stretch> {
  const live = await liveSegment(folder);
  const segments = [...(wanted < live.start ? await backupSegments(folder, live) : []), live];
  const wasEmptied = !(wanted <= live.end);
  const from = wasEmptied ? live.start : Math.max(wanted, segments[0]?.start ?? live.start);
  const bytes = await readRange(segments, from, from + MAX_CHUNK);
  const { lines, used } = cut(bytes, from, from + bytes.length < live.end ? 'more' : 'unwritten');
  const gap =
    from === wanted ? undefined : { end: String(from), bytes: wasEmptied ? undefined : from - wanted };
  return { lines, next: String(from + used), gap };
}
