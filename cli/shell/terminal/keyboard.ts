import { emitKeypressEvents, type Key } from 'node:readline';
import type { Streams } from './output.ts';

/** A run of ordinary characters, or one key that edits. */
export type Stroke = string | Key;

/** What is typed or pasted, kept until somebody asks for it. Nothing is echoed here. */
export class Keyboard {
  private strokes: Stroke[] = [];
  private previous?: string;
  private wake?: () => void;

  constructor(private readonly stdin: Streams['stdin']) {}

  /** Whether more has come already, as it does in a paste. */
  get isAhead(): boolean {
    return this.strokes.length > 0;
  }

  /** Takes the terminal. Ctrl-C is then a key, and no signal. */
  hold(): void {
    emitKeypressEvents(this.stdin);
    this.stdin.setRawMode?.(true);
    this.stdin.on('keypress', this.receive).on('end', this.notify).resume();
  }

  release(): void {
    this.stdin.off('keypress', this.receive).off('end', this.notify).pause();
    this.stdin.setRawMode?.(false);
  }

  /** Undefined once the terminal is gone, or `until` has fired. */
  async next(until?: AbortSignal): Promise<Stroke | undefined> {
    until?.addEventListener('abort', this.notify);
    while (!this.isAhead && !this.stdin.readableEnded && !until?.aborted) {
      await new Promise<void>((resolve) => (this.wake = resolve));
    }
    until?.removeEventListener('abort', this.notify);
    return this.strokes.shift();
  }

  discard(): void {
    this.strokes = [];
  }

  private readonly notify = (): void => this.wake?.();

  private readonly receive = (text: string | undefined, key: Key): void => {
    const endsCrLf = text === '\n' && this.previous === '\r';
    this.previous = text;
    if (endsCrLf) return;
    const last = this.strokes.at(-1);
    if (text === undefined || /\p{Cc}/u.test(text)) this.strokes.push(key);
    // readline measures the whole line at each insertion, which would make a long paste crawl.
    else if (typeof last === 'string') this.strokes[this.strokes.length - 1] = last + text;
    else this.strokes.push(text);
    this.notify();
  };
}
