import { isRequest } from './request.ts';
import { Scanner } from './scanner.ts';

const ENDS_IN_GROUP_LIST = /\s--server-groups[= ]\S+$/;

/**
 * Splits the value of `--commands` at each comma that is not quoted, escaped or in brackets.
 * A comma in `--server-groups=a,b` splits only where a command or a request follows it.
 */
export function splitCommands(text: string, isCommand: (name: string) => boolean): string[] {
  const commands: string[] = [];
  for (const part of partsOf(text)) {
    const previous = commands.at(-1) ?? '';
    const [word = ''] = part.split(/\s/, 1);
    const isGroup = ENDS_IN_GROUP_LIST.test(previous) && word !== '' && !isCommand(word) && !isRequest(part);
    commands.push(isGroup ? `${commands.pop()},${part}` : part);
  }
  return commands.map((command) => command.trim()).filter((command) => command !== '');
}

/** After a quote or a bracket that is never closed, the rest is one part, which its parser will refuse. */
function* partsOf(text: string): Generator<string> {
  for (let start = 0; start <= text.length;) {
    const { end } = new Scanner(text, start).seek(/,/);
    yield text.slice(start, end);
    start = end + 1;
  }
}
