/** Whether a name fits a pattern in which `*` stands for any text and `?` for one character. */
export function fitsPattern(name: string, pattern: string): boolean {
  const letters = [...name];
  // `reached[n]` says that the pattern so far can stand for the first n letters. Nothing backtracks.
  let reached = [true, ...letters.map(() => false)];
  for (const sign of pattern) {
    const before = reached;
    const shortest = before.indexOf(true);
    if (shortest < 0) return false;
    reached = before.map((_, length) => {
      if (sign === '*') return length >= shortest;
      return before[length - 1] === true && (sign === '?' || sign === letters[length - 1]);
    });
  }
  return reached.at(-1) === true;
}

export function isPattern(name: string): boolean {
  return /[*?]/.test(name);
}
