import { historyOf } from '../commands/terminal-commands.ts';
import type { Completion } from '../completion/candidates.ts';
import { commandsIn, type Line } from '../script.ts';
import type { Shell } from '../shell.ts';
import { formatPath } from '../syntax/path.ts';
import { endsInEscape } from '../syntax/scanner.ts';
import { onNextCtrlC } from './ctrl-c.ts';
import type { Prompter } from './prompter.ts';

/** The lines that a person types, until Ctrl-D. Ctrl-C drops the command being typed, or the wait for one. */
export async function* interactiveLines(shell: Shell, prompter: Prompter): AsyncIterable<Line> {
  const interrupt = (): void => {
    shell.output.complain('');
    prompter.discardPasted();
    shell.connection.interrupt();
  };
  for (let lines; (lines = await typeCommand(shell, prompter));) {
    for await (const { text } of commandsIn(lines)) historyOf(shell).add(text, formatPath(shell.path));
    // Heard once only, so that a second Ctrl-C ends the program whatever it waits for.
    const withdraw = onNextCtrlC(interrupt);
    try {
      yield* lines;
    } finally {
      withdraw();
      shell.connection.resume();
    }
  }
}

/** A line with all that continue it. They are held back, so that Ctrl-C cannot run half of a command. */
async function typeCommand(shell: Shell, prompter: Prompter): Promise<Line[] | undefined> {
  const lines: Line[] = [];
  for (;;) {
    const begun = lines.map(({ text }) => text.trimEnd().slice(0, -1)).join('');
    const text = await prompter.edit(lines.length > 0 ? '> ' : shell.prompt, {
      history: historyOf(shell).commands,
      complete: (typed) => complete(shell, begun + typed),
    });
    if (typeof text !== 'string') return text.by === 'end' && lines.length === 0 ? undefined : [];
    if (text.trimStart().startsWith('#')) continue;
    lines.push({ text });
    if (!endsInEscape(text.trimEnd())) return lines;
  }
}

async function complete(shell: Shell, text: string): Promise<Completion> {
  return (await import('../completion/complete.ts')).complete(shell, text);
}
