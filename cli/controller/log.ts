import {
  closeSync,
  fstatSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  renameSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { type DestinationStream, type Logger, pino } from 'pino';
import { MASK, namesSecret } from '../../shared/diff/masking.ts';
import { scrubbed } from '../../shared/secrets/scrubbing.ts';

const MAX_BYTES = 20 * 1024 * 1024;
const COLOURS: Readonly<Record<string, number>> = { warn: 33, error: 31, fatal: 31 };

interface Line {
  readonly level: string;
  readonly time: string;
  readonly msg?: string;
  readonly err?: { readonly stack?: string };
}

/** Logs JSON to `host-controller.log`, and the same readably to standard output. */
export function openLog(folder: string, reword?: (message: string) => string): Logger {
  mkdirSync(folder, { recursive: true });
  const file = cappedFile(join(folder, 'host-controller.log'));
  const colour = process.stdout.isTTY && !process.env.NO_COLOR;
  // A closed pipe or terminal must not end a controller.
  process.stdout.on('error', () => undefined);

  return pino(
    {
      base: { pid: process.pid },
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (level) => ({ level }) },
      ...(reword && { serializers: { err: pino.stdSerializers.err, msg: reword } }),
    },
    {
      write(json: string): void {
        const line = JSON.parse(json, withoutSecrets) as Line;
        file.write(`${JSON.stringify(line)}\n`);
        process.stdout.write(readable(line, colour));
      },
    },
  );
}

/** The last net: a message should have been cleaned where the secret's value was known. */
function withoutSecrets(name: string, value: unknown): unknown {
  if (typeof value !== 'string') return value;
  return namesSecret(name) ? MASK : scrubbed(value);
}

/** Further lines are indented and control characters spelt out, so no message can pass for another. */
export function readable({ level, time, msg = '', err }: Line, colour: boolean): string {
  const clock = new Date(time).toTimeString().slice(0, 8);
  const label = level.toUpperCase().padEnd(5);
  const text = [msg, err?.stack ?? []]
    .flat()
    .join('\n')
    .replace(/[^\P{Cc}\n\t]/gu, (character) => `\\x${character.charCodeAt(0).toString(16).padStart(2, '0')}`)
    .replaceAll('\n', `\n${' '.repeat(15)}`);
  const code = colour ? COLOURS[level] : undefined;
  return `${clock} ${code ? `\x1b[${code}m${label}\x1b[0m` : label} ${text}\n`;
}

/** At its cap the file becomes `.1`. It is opened for each line, so other tools may rotate it too. */
function cappedFile(path: string): DestinationStream {
  let lost = 0;
  return {
    write(line: string): void {
      try {
        if ((statSync(path, { throwIfNoEntry: false })?.size ?? 0) > MAX_BYTES) renameSync(path, `${path}.1`);
        appendWhole(path, lost > 0 ? gapLine(lost) + line : line);
        lost = 0;
      } catch {
        // On a full disk supervision goes on, and the line still reaches standard output.
        lost++;
      }
    },
  };
}

/** Half a line would spoil the next one too. */
function appendWhole(path: string, text: string): void {
  const file = openSync(path, 'a', 0o640);
  try {
    const { size } = fstatSync(file);
    try {
      writeFileSync(file, text);
    } catch (error) {
      ftruncateSync(file, size);
      throw error;
    }
  } finally {
    closeSync(file);
  }
}

function gapLine(lost: number): string {
  const msg = `Lines that could not be written here, and went to standard output only: ${lost}.`;
  return `${JSON.stringify({ level: 'warn', time: new Date().toISOString(), pid: process.pid, msg })}\n`;
}
