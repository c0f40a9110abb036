const LONGEST_NAME = 100;

/** The known name that a mistyped one most likely stands for, if any is near. */
export function nearestName(typed: string, known: readonly string[]): string | undefined {
  if (typed.length > LONGEST_NAME) return undefined;
  const word = typed.toLowerCase();
  const [nearest] = known
    .map((name) => ({ name, edits: distance(word, name.toLowerCase()) }))
    .filter(({ name, edits }) => edits <= Math.max(2, word.length / 3) || name.startsWith(word))
    .sort((a, b) => a.edits - b.edits);
  return nearest?.name;
}

/** How many characters must be added, removed or replaced to turn one word into the other. */
function distance(from: string, to: string): number {
  let costs = Array.from({ length: to.length + 1 }, (_, index) => index);
  for (let row = 0; row < from.length; row++) {
    const next = [row + 1];
    for (let column = 0; column < to.length; column++) {
      const replace = (costs[column] ?? 0) + (from[row] === to[column] ? 0 : 1);
      next.push(Math.min(replace, (costs[column + 1] ?? 0) + 1, (next[column] ?? 0) + 1));
    }
    costs = next;
  }
  return costs[to.length] ?? 0;
}
