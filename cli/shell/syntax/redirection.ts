import { isRequest } from './request.ts';
import { Scanner } from './scanner.ts';

/** A line, and where its output goes. */
export interface Redirection {
  readonly command: string;
  /** Each `grep …` that the output passes through. */
  readonly filters: readonly string[];
  /** The name is as it was typed. */
  readonly file?: { readonly name: string; readonly append: boolean };
}

const TO_FILE = /^(>>?)\s*("[^"]+"|(?:[^\s>"\\]|\\.)+)\s*$/s;
const TO_FILTER = /^\|\s*grep\s/;

/** Finds `| grep …`, `> FILE` and `>> FILE` at the end. Any other `|` or `>`, as in `a -> b`, is text. */
export function parseRedirection(line: string): Redirection {
  const needsNoSpace = isRequest(line);
  const parts: string[] = [];
  let file: Redirection['file'];
  let start = 0;
  let end = -1;
  while ((end = new Scanner(line, end + 1).seek(/[>|]/).end) < line.length) {
    const standsApart = /\s/.test(line.charAt(end - 1)) || (line[end - 1] !== '>' && needsNoSpace);
    if (!standsApart) continue;
    const [, arrow, name] = TO_FILE.exec(line.slice(end)) ?? [];
    if (name !== undefined) {
      file = { name, append: arrow === '>>' };
      break;
    }
    if (!TO_FILTER.test(line.slice(end))) continue;
    parts.push(line.slice(start, end).trim());
    start = end + 1;
  }
  if (!file && parts.length === 0) return { command: line, filters: [] };
  const [command = '', ...filters] = [...parts, line.slice(start, end).trim()];
  return { command, filters, file };
}
