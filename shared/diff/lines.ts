/** One line of a comparison. It has its index in each text that it is in. */
export interface LineEdit {
  readonly sign: ' ' | '-' | '+';
  readonly before: number;
  readonly after: number;
}

/** Past this many pairs of lines, what lies between the common start and end counts as replaced whole. */
const MOST_PAIRS = 4_000_000;
const CONTEXT = 2;

/** The edits that keep the most lines. */
export function lineEdits(before: readonly string[], after: readonly string[]): LineEdit[] {
  const shorter = Math.min(before.length, after.length);
  let [head, tail] = [0, 0];
  while (head < shorter && before[head] === after[head]) head++;
  while (head + tail < shorter && before.at(-1 - tail) === after.at(-1 - tail)) tail++;
  const [oldEnd, newEnd] = [before.length - tail, after.length - tail];
  const kept = keptFrom(before.slice(head, oldEnd), after.slice(head, newEnd));

  const edits: LineEdit[] = [];
  let [old, next] = [0, 0];
  const take = (sign: LineEdit['sign']): void => {
    edits.push({ sign, before: old, after: next });
    if (sign !== '+') old++;
    if (sign !== '-') next++;
  };
  while (old < head) take(' ');
  while (old < oldEnd || next < newEnd) {
    if (old === oldEnd) take('+');
    else if (next === newEnd) take('-');
    else if (before[old] === after[next]) take(' ');
    else take(kept(old + 1 - head, next - head) >= kept(old - head, next + 1 - head) ? '-' : '+');
  }
  while (old < before.length) take(' ');
  return edits;
}

/** The changed lines behind their signs, with a few around them. `...` stands for the rest between them. */
export function hunks(
  edits: readonly LineEdit[],
  before: readonly string[],
  after: readonly string[],
): string[] {
  const isShown = (index: number): boolean =>
    edits.slice(Math.max(0, index - CONTEXT), index + CONTEXT + 1).some(({ sign }) => sign !== ' ');
  const lines: string[] = [];
  edits.forEach((edit, index) => {
    if (!isShown(index)) return;
    if (lines.length > 0 && !isShown(index - 1)) lines.push('  ...');
    lines.push(`${edit.sign} ${edit.sign === '-' ? before[edit.before] : after[edit.after]}`);
  });
  return lines;
}

/** Gives the length of the longest common subsequence from any two lines on. */
function keptFrom(a: readonly string[], b: readonly string[]): (inA: number, inB: number) => number {
  if (a.length * b.length > MOST_PAIRS) return () => 0;
  const width = b.length + 1;
  const lengths = new Uint16Array((a.length + 1) * width);
  const at = (inA: number, inB: number): number => lengths[inA * width + inB] ?? 0;
  for (let inA = a.length - 1; inA >= 0; inA--) {
    for (let inB = b.length - 1; inB >= 0; inB--) {
      lengths[inA * width + inB] =
        a[inA] === b[inB] ? at(inA + 1, inB + 1) + 1 : Math.max(at(inA + 1, inB), at(inA, inB + 1));
    }
  }
  return at;
}
