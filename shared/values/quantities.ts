const MILLISECONDS = new Map([
  ['ms', 1],
  ['s', 1000],
  ['m', 60_000],
  ['h', 3_600_000],
]);

const BYTES = new Map([
  ['', 1],
  ['b', 1],
  ['k', 2 ** 10],
  ['kb', 2 ** 10],
  ['m', 2 ** 20],
  ['mb', 2 ** 20],
  ['g', 2 ** 30],
  ['gb', 2 ** 30],
  ['t', 2 ** 40],
  ['tb', 2 ** 40],
]);

/** About 24 days. Node fires a timer that is set for longer at once. */
const LONGEST_TIMER = 2 ** 31 - 1;

/** Milliseconds, from `500ms`, `2s`, `1.5m` or `1h`. Only 0 may stand without a unit. */
export function parseDuration(text: string): number | undefined {
  return text.trim() === '0' ? 0 : parseQuantity(text, MILLISECONDS, LONGEST_TIMER);
}

/** Bytes, from `4096`, `512k`, `10m` or `1g`. A `k` is 1024. */
export function parseSize(text: string): number | undefined {
  return parseQuantity(text, BYTES, Number.MAX_SAFE_INTEGER);
}

function parseQuantity(text: string, units: ReadonlyMap<string, number>, most: number): number | undefined {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?) ?([a-z]*)$/.exec(text.trim().toLowerCase()) ?? [];
  const factor = units.get(unit);
  if (amount === undefined || factor === undefined) return undefined;
  const quantity = Math.round(Number(amount) * factor);
  return quantity <= most ? quantity : undefined;
}
