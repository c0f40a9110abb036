import type { Line } from '../script.ts';
import type { Shell } from '../shell.ts';
import type { Prompter } from './prompter.ts';

/** The lines that a person types, until Ctrl-D. */
export async function* interactiveLines(shell: Shell, prompter: Prompter): AsyncIterable<Line> {
  for (let text; (text = await prompter.command(shell.prompt)) !== undefined;) yield { text };
}
