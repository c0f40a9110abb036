import { runInNewContext } from 'node:vm';
import { messageOf, Refusal } from '../../shared/errors.ts';

const LIMIT_SECONDS = 2;

interface Matching {
  readonly whole?: boolean;
  readonly ignoreCase?: boolean;
}

/** Which of the texts a user's regular expression matches. One that backtracks without end is refused. */
export function matching(texts: readonly string[], pattern: string, how: Matching): boolean[] {
  const expression = compile(pattern, how);
  const test = (): boolean[] => texts.map((text) => expression.test(text));
  try {
    // Only a script's timeout can interrupt a match. The user's text is never part of the script.
    return runInNewContext('test()', { test }, { timeout: LIMIT_SECONDS * 1000 }) as boolean[];
  } catch {
    throw new Refusal(
      `The pattern ${pattern.slice(0, 80)} takes more than ${LIMIT_SECONDS} s, or too much memory. Simplify it.`,
    );
  }
}

/** Java's flags at the start, such as `(?i)`, become JavaScript's. */
function compile(pattern: string, { whole, ignoreCase }: Matching): RegExp {
  const [prefix = '', letters = ''] = /^\(\?([ims]+)\)/.exec(pattern) ?? [];
  const flags = [...new Set(ignoreCase ? `${letters}i` : letters)].join('');
  try {
    const { source } = new RegExp(pattern.slice(prefix.length));
    return new RegExp(whole ? `(?<![^])(?:${source})(?![^])` : source, flags);
  } catch (error) {
    throw new Refusal(`${messageOf(error).slice(0, 200)}. Correct the pattern.`);
  }
}
