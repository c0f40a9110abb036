import { unescape } from '../syntax/scanner.ts';
import { harmlessLine } from '../terminal/harmless.ts';

export interface Completion {
  /** What all candidates have next, to be inserted at the cursor. */
  readonly addition: string;
  /** The names to choose from, where there are several. */
  readonly choices: readonly string[];
}

export interface Candidate {
  readonly name: string;
  /** What is typed behind it, such as `=`. */
  readonly then?: string;
  /** More of the same word follows, as behind a folder, so a quote stays open. */
  readonly partial?: boolean;
}

export const NOTHING: Completion = { addition: '', choices: [] };

/** The characters that need a backslash outside quotes. */
export const SPECIAL = {
  inPath: /[\s/:="\\(){}[\],$]/,
  inValue: /[\s="\\(){}[\],$]/,
  inArgument: /[\s"\\(){}[\]$]/,
  inPlan: /[\s="\\(){},;^]/,
  nowhere: /(?!)/,
} as const;

export function named(names: Iterable<string>, then = ''): Candidate[] {
  return [...names].map((name) => ({ name, then }));
}

/** Completes the word `typed`, which may have escapes and an open quote. */
export function choose(typed: string, candidates: readonly Candidate[], special: RegExp): Completion {
  const quoted = typed.startsWith('"');
  const [, text, closed] = /^"?((?:[^"\\]|\\.)*)("?)$/s.exec(typed) ?? [];
  if (text === undefined) return NOTHING;
  const begun = unescape(text);
  const fitting = candidates.filter(({ name }) => (closed ? name === begun : name.startsWith(begun)));
  const names = [...new Set(fitting.map(({ name }) => name))].sort();
  const [first] = fitting;
  if (!first) return NOTHING;
  const shared = spell(commonStart(names).slice(begun.length), quoted ? /["\\]/ : special);
  if (names.length > 1) return { addition: shared, choices: names.map(harmlessLine) };
  const quote = quoted && !closed && !first.partial ? '"' : '';
  return { addition: `${shared}${quote}${first.then ?? ''}`, choices: [] };
}

function commonStart(sorted: readonly string[]): string {
  const [first, last] = [[...(sorted[0] ?? '')], [...(sorted.at(-1) ?? '')]];
  const end = first.findIndex((character, index) => character !== last[index]);
  return first.slice(0, end < 0 ? undefined : end).join('');
}

/** What a terminal would obey is written as an escape, which means the same to the parser. */
function spell(text: string, special: RegExp): string {
  return text.replace(/./gsu, (character) => {
    if (harmlessLine(character) === character) return special.test(character) ? `\\${character}` : character;
    return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  });
}
