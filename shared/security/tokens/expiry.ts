const DAY = 86_400_000;
const UNITS = new Map([
  ['s', 1000],
  ['m', 60_000],
  ['h', 3_600_000],
  ['d', DAY],
]);
const LONGEST = 3650 * DAY;

export const EXPIRY_FORM = 'a time such as 90s, 15m, 12h or 30d, of at most 3650d, or never';

/** In milliseconds. */
export function parseExpiry(text: string): number | undefined {
  if (text === 'never') return Infinity;
  const [, amount, unit = ''] = /^(\d+)([a-z])$/.exec(text) ?? [];
  const time = Number(amount) * (UNITS.get(unit) ?? NaN);
  return time > 0 && time <= LONGEST ? time : undefined;
}
