import { withoutSplitEnd } from '../../shared/operations/server-view/log-text.ts';

export const MAX_LINE = 64 * 1024;
export const MAX_LINES = 2000;

export interface Line {
  readonly text: string;
  /** Where it begins. */
  readonly offset: number;
  /** It is a piece of a longer line, and the next goes on with it. */
  readonly partial?: true;
}

export interface Cut {
  readonly lines: readonly Line[];
  /** The bytes that they came from. */
  readonly used: number;
}

/**
 * The lines at the start of `bytes`, which lie at `offset`. Empty ones are left out. A last line with no
 * end is left for later, unless `isFinal`.
 */
export function cutLines(bytes: Buffer, offset: number, isFinal: boolean): Cut {
  const lines: Line[] = [];
  let used = 0;
  for (let count = 0; count < MAX_LINES && used < bytes.length; count++) {
    const rest = bytes.subarray(used, used + MAX_LINE + 2);
    const end = rest.indexOf(0x0a);
    const whole = end < 0 ? rest : rest.subarray(0, end);
    const line = whole.at(-1) === 0x0d ? whole.subarray(0, -1) : whole;
    if (line.length > MAX_LINE) {
      const piece = withoutSplitEnd(line.subarray(0, MAX_LINE));
      lines.push({ text: piece.toString(), offset: offset + used, partial: true });
      used += piece.length;
      continue;
    }
    if (end < 0 && !isFinal) break;
    if (line.length > 0) lines.push({ text: line.toString(), offset: offset + used });
    used += end < 0 ? rest.length : end + 1;
  }
  return { lines, used };
}
