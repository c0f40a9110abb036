import { createInterface } from 'node:readline';
import { harmlessLine } from './harmless.ts';
import type { Streams } from './output.ts';

/**
 * Asks for lines on a terminal. It holds the terminal only while it asks, so that Ctrl-C is an
 * ordinary signal while a command runs. An answer is undefined after Ctrl-D.
 */
export class Prompter {
  /** Lines that were pasted along with an earlier one. */
  private readonly ahead: string[] = [];
  private unfinished = '';

  constructor(private readonly streams: Streams) {}

  /** Ctrl-C drops what was typed, and gives an empty line. */
  command(prompt: string): Promise<string | undefined> {
    return this.read(harmlessLine(prompt), { shown: true, interrupted: '' });
  }

  ask(question: string): Promise<string | undefined> {
    return this.read(question, { shown: true });
  }

  secret(question: string): Promise<string | undefined> {
    return this.read(question, { shown: false });
  }

  private async read(
    prompt: string,
    how: { shown: boolean; interrupted?: string },
  ): Promise<string | undefined> {
    const { stdin, stderr } = this.streams;
    if (this.ahead.length > 0 || stdin.readableEnded) return this.ahead.shift();
    const reader = createInterface({
      input: stdin,
      output: how.shown ? stderr : undefined,
      terminal: true,
      prompt,
    });
    const answer = new Promise<string | undefined>((resolve) => {
      reader.on('line', (line) => {
        this.ahead.push(line);
        resolve(undefined);
      });
      reader.on('SIGINT', () => resolve(how.interrupted)).on('close', () => resolve(undefined));
    });
    if (how.shown) reader.prompt();
    else stderr.write(prompt);
    reader.write(this.unfinished);

    const withoutLine = await answer;
    const answered = this.ahead.length > 0;
    this.unfinished = answered ? reader.line : '';
    reader.close();
    if (!answered || !how.shown) stderr.write('\n');
    else if (this.unfinished !== '') stderr.write('\r\x1b[K');
    return this.ahead.shift() ?? withoutLine;
  }
}
