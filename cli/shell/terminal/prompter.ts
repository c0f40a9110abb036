import { createInterface, type Interface } from 'node:readline';
import { PassThrough } from 'node:stream';
import type { Completion } from '../completion/candidates.ts';
import { harmlessLine } from './harmless.ts';
import { Keyboard } from './keyboard.ts';
import type { Streams } from './output.ts';
import { inColumns } from './table.ts';

/** Ctrl-C or Ctrl-D. */
export type NoLine = { readonly by: 'interrupt' | 'end' };

export interface Editing {
  /** Earlier commands, the oldest first. */
  readonly history?: readonly string[];
  /** Gets the text before the cursor. */
  readonly complete?: (text: string) => Promise<Completion>;
  readonly hidden?: boolean;
  /** Withdraws the question, as Ctrl-D would. */
  readonly until?: AbortSignal;
}

const MOST_CHOICES = 300;

/**
 * Asks for lines on a terminal. It holds the terminal only while it asks. Pasted lines wait for their
 * own prompts, so that a pasted password is as hidden as a typed one.
 */
export class Prompter {
  private readonly keyboard: Keyboard;

  constructor(private readonly streams: Pick<Streams, 'stdin' | 'stderr'>) {
    this.keyboard = new Keyboard(streams.stdin);
  }

  /** Undefined after Ctrl-C or Ctrl-D. */
  async ask(question: string, how: Editing = {}): Promise<string | undefined> {
    const answer = await this.edit(question, how);
    return typeof answer === 'string' ? answer : undefined;
  }

  /** Says something that a question is about. */
  tell(lines: readonly string[]): void {
    this.streams.stderr.write(lines.map((line) => `${harmlessLine(line)}\n`).join(''));
  }

  secret(question: string): Promise<string | undefined> {
    return this.ask(question, { hidden: true });
  }

  async edit(prompt: string, how: Editing): Promise<string | NoLine> {
    const { stderr } = this.streams;
    this.keyboard.hold();
    const editor = this.openEditor(harmlessLine(prompt), how);
    try {
      const answer = await this.type(editor, how);
      if (typeof answer !== 'string' || how.hidden) stderr.write('\n');
      return answer;
    } finally {
      editor.close();
      this.keyboard.release();
    }
  }

  /** Drops pasted lines that have not had their turn. */
  discardPasted(): void {
    this.keyboard.discard();
  }

  private openEditor(prompt: string, { history = [], hidden }: Editing): Interface {
    const { stdin, stderr } = this.streams;
    const editor = createInterface({
      // Keys are handed over one by one. Around Ctrl-Z, readline must still be able to switch the mode.
      input: Object.assign(new PassThrough(), { setRawMode: (raw: boolean) => stdin.setRawMode?.(raw) }),
      output: hidden ? undefined : stderr,
      terminal: true,
      history: history.toReversed(),
      prompt,
    });
    if (hidden) stderr.write(prompt);
    else editor.prompt();
    return editor;
  }

  private async type(editor: Interface, { complete, until }: Editing): Promise<string | NoLine> {
    let answer: string | NoLine | undefined;
    editor.on('line', (line) => (answer = line));
    editor.on('close', () => (answer ??= { by: 'end' }));
    editor.on('SIGINT', () => {
      editor.write(null, { name: 'end' });
      answer = { by: 'interrupt' };
    });
    while (answer === undefined) {
      const stroke = await this.keyboard.next(until);
      if (stroke === undefined) return { by: 'end' };
      if (typeof stroke === 'string') editor.write(stroke);
      else if (stroke.name !== 'tab') editor.write(null, stroke);
      // A tab in the middle of a paste is part of the text.
      else if (!complete || this.keyboard.isAhead) editor.write('\t');
      else this.show(editor, await complete(editor.line.slice(0, editor.cursor)));
    }
    return answer;
  }

  private show(editor: Interface, { addition, choices }: Completion): void {
    if (addition !== '') return editor.write(addition);
    if (choices.length === 0) return;
    const { stderr } = this.streams;
    const width = stderr.columns || 80;
    const lines = inColumns(choices.slice(0, MOST_CHOICES), width);
    if (choices.length > MOST_CHOICES) lines.push(`and ${choices.length - MOST_CHOICES} more`);
    const { rows, cols } = editor.getCursorPos();
    const rowsBelow = Math.floor((cols + editor.line.length - editor.cursor) / width);
    // To redraw, readline first goes up by as many rows as the line had above the cursor.
    stderr.write(`${'\n'.repeat(rowsBelow + 1)}${lines.join('\n')}${'\n'.repeat(rows + 1)}`);
    editor.prompt(true);
  }
}
