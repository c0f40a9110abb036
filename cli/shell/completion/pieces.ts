import { Scanner } from '../syntax/scanner.ts';

/** Cuts unfinished text at each `stop` that is not quoted, escaped or in brackets. */
export function pieces(text: string, stop: RegExp): { done: string[]; last: string } {
  const done: string[] = [];
  for (let rest = text; ;) {
    const [piece, after] = cut(rest, stop);
    if (after === undefined) return { done, last: piece };
    done.push(piece);
    rest = after;
  }
}

/** The same at the first `stop` only. Where there is none, nothing comes after. */
export function cut(text: string, stop: RegExp): [before: string, after?: string] {
  const { end } = new Scanner(text).seek(stop);
  return end < text.length ? [text.slice(0, end), text.slice(end + 1)] : [text];
}
