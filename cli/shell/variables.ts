import { Refusal } from '../../shared/errors.ts';
import { plainText } from './results.ts';
import { checkLength } from './script.ts';
import type { Shell } from './shell.ts';
import { suggestion } from './suggestion.ts';
import { resultOf } from './translate.ts';

const NAME = /^[\p{L}_][\p{L}\p{N}_]*$/u;
const TOKENS = /\\.|"[^"\\]*(?:\\.[^"\\]*)*"?|\$([\p{L}_][\p{L}\p{N}_]*)|`([^`]+)`/gsu;

/**
 * Puts its value in the place of each `$name`, and its result in the place of each request in backticks.
 * Double quotes and a backslash protect both. What was put in is not searched again.
 */
export async function substitute(shell: Shell, text: string): Promise<string> {
  if (!/[$`]/.test(checkLength(text))) return text;
  let result = '';
  let position = 0;
  for (const { 0: token, 1: name, 2: request, index } of text.matchAll(TOKENS)) {
    result += text.slice(position, index);
    if (request !== undefined) result += plainText(await resultOf(shell, await substitute(shell, request)));
    else result += name === undefined ? token : valueOf(shell, name);
    position = index + token.length;
    checkLength(result);
  }
  return result + text.slice(position);
}

export function checkVariableName(name: string): void {
  if (NAME.test(name)) return;
  throw new Refusal(
    `'${name.slice(0, 80)}' cannot name a variable. Use letters, digits and _, with no digit first.`,
  );
}

function valueOf({ variables }: Shell, name: string): string {
  const value = variables.get(name);
  if (value !== undefined) return value;
  throw new Refusal(
    `There is no variable $${name.slice(0, 80)}.${suggestion(name, [...variables.keys()])} ` +
      'Give it a value with set, or write \\$ for a dollar sign.',
  );
}
