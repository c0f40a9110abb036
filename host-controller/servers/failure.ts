import { stripVTControlCharacters } from 'node:util';
import { scrubbed, secretsOfSpec } from '../../shared/secrets/scrubbing.ts';
import type { ServerSpec } from '../../shared/spec/server-spec.ts';

const MAX_LINES = 8;
const MAX_ERROR_LINES = 3;
const MAX_WIDTH = 300;
const STACK_FRAME = /^\s+(at |\.\.\. \d+ |File ".*", line \d+)/;
const ERROR_LINE = /(Error|Exception)\b( \[\w+\])?(:|$)|\b(ERROR|FATAL|SEVERE)\b|^(error|fatal|panic)\b/;
const NOISE = /^(Node\.js v\d|NOTE: Picked up JDK_JAVA_OPTIONS|\s*\^*\s*$)/;

/** Says what failed, where and why, with the most telling lines of its last output. */
export function describeFailure(deployment: string, spec: ServerSpec, cause: string, output = ''): string {
  const secrets = secretsOfSpec(spec);
  const headline = harmless(`${deployment} failed on ${spec.host}/${spec.name}: ${scrubbed(cause, secrets)}`);
  const lines = tellingLines(scrubbed(stripVTControlCharacters(output), secrets)).map(
    (line) => `  | ${line}`,
  );
  return [/[.?]$/.test(headline) ? headline : `${headline}.`, ...lines].join('\n');
}

/** The last lines, without the depths of a stack, and with the last errors even if much came after them. */
function tellingLines(output: string): string[] {
  const lines = output
    .split(/[\r\n]+/)
    .map((line) => harmless(clip(line)))
    .filter((line) => !NOISE.test(line))
    .filter((line, index, all) => !(STACK_FRAME.test(line) && STACK_FRAME.test(all[index - 1] ?? '')));
  const errors = lines.flatMap((line, index) => (ERROR_LINE.test(line) ? index : []));
  const chosen = new Set(errors.slice(-MAX_ERROR_LINES));
  for (let index = lines.length - 1; index >= 0 && chosen.size < MAX_LINES; index--) chosen.add(index);
  return lines.filter((_, index) => chosen.has(index));
}

function clip(line: string): string {
  return line.length > MAX_WIDTH ? `${line.slice(0, MAX_WIDTH).replace(/\p{Cs}$/u, '')}…` : line;
}

/** The text ends up on an operator's terminal, which must not take orders from it. */
function harmless(text: string): string {
  return stripVTControlCharacters(text)
    .replaceAll('\t', '    ')
    .replace(/[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu, ' ')
    .trimEnd();
}
