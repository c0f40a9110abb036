import type { Command } from '../commands/command.ts';

/** A command as far as it has been typed. */
export interface Typing {
  readonly command: Command;
  /** The finished words behind its name. */
  readonly words: readonly string[];
  /** The word at the cursor. */
  readonly typed: string;
}

/** The value of an earlier `--option=value`. */
export function optionIn({ words }: Typing, option: string): string | undefined {
  const word = words.find((earlier) => earlier.startsWith(`${option}=`));
  return word?.slice(option.length + 1).replace(/\\(.)|"/gs, '$1');
}
