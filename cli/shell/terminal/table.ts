import type { Option } from '../syntax/arguments.ts';
import { harmlessLine } from './harmless.ts';

const GAP = 2;

/** Lines with their cells aligned. */
export function table(rows: readonly (readonly string[])[]): string[] {
  const cells = rows.map((row) => row.map(harmlessLine));
  const widths: number[] = [];
  for (const row of cells) {
    row.forEach((cell, column) => (widths[column] = Math.max(widths[column] ?? 0, cell.length + GAP)));
  }
  return cells.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column] ?? 0))
      .join('')
      .trimEnd(),
  );
}

/** Names in as many columns as fit, to be read downwards. */
export function inColumns(names: readonly string[], width: number): string[] {
  const widest = names.reduce((most, name) => Math.max(most, name.length + GAP), GAP);
  const height = Math.ceil(names.length / Math.max(1, Math.floor(width / widest)));
  const rows = Array.from({ length: height }, (): string[] => []);
  names.forEach((name, index) => rows[index % height]?.push(name));
  return table(rows);
}

export function optionsTable(options: readonly Option[]): string[] {
  return table(
    options.map(({ name, alias, value, description }) => [
      `  ${alias ? `${alias}, ` : ''}${name}${value ? `=${value}` : ''}`,
      description,
    ]),
  );
}

export function clip(line: string, width: number): string {
  const characters = [...line];
  return characters.length > width ? `${characters.slice(0, Math.max(0, width - 1)).join('')}…` : line;
}

/** Breaks a line between its words. What follows its last colon, such as a command, stays whole where it fits. */
export function wrap(line: string, width: number): string[] {
  const lines: string[] = [];
  const [, start = '', end = ''] = /^(.*:) (.*)$/s.exec(line) ?? [];
  const words = end !== '' && end.length <= width ? [...start.split(' '), end] : line.split(' ');
  for (const word of words) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < width) lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(word);
  }
  return lines;
}
