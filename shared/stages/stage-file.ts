import { readFileSync, statSync } from 'node:fs';
import { basename } from 'node:path';
import { codeOf, messageOf, Refusal } from '../errors.ts';
import { readProperties } from '../files/properties.ts';
import { decodeFile } from '../files/text.ts';
import { flatten } from './flatten.ts';
import { DEFAULT_NAMES, type Setting, type Sheet } from './sheet.ts';

export const MAX_STAGE_FILE = 256 * 1024;

const MAX_NAME = 1000;
const FILE_NAME = /^project-(.+)\.(?:ya?ml|properties)$/;
const STAGE_KEY = 'project.stage';
const READ_FAILURES = new Map([
  ['ENOENT', 'there is no such file'],
  ['EACCES', 'this user may not read it'],
]);

/** Those of a folder's files that hold stages or defaults, strongest first. */
export function stageFilesAmong(names: readonly string[]): string[] {
  const rank = (name: string): number => Number(name.startsWith('project-stages.'));
  return names.filter((name) => FILE_NAME.test(name)).sort((a, b) => rank(a) - rank(b) || (a < b ? 1 : -1));
}

/** The stage that a file's name gives to those of its documents that name none. */
export function stageOfFile(path: string): string | undefined {
  const name = FILE_NAME.exec(basename(path))?.[1];
  return name === 'stages' ? undefined : stageNamed(name);
}

/** `shownAs` is its name in messages. */
export function readStageFile(path: string, shownAs = path): Buffer {
  try {
    const facts = statSync(path);
    if (!facts.isFile()) throw new Error('it is not a plain file');
    if (facts.size > MAX_STAGE_FILE) throw tooLarge(shownAs);
    return readFileSync(path);
  } catch (error) {
    if (error instanceof Refusal) throw error;
    const cause = READ_FAILURES.get(codeOf(error) ?? '') ?? messageOf(error);
    throw new Refusal(`${shownAs} cannot be read: ${cause}.`);
  }
}

export function tooLarge(file: string): Refusal {
  return new Refusal(`${file} is over the limit of ${MAX_STAGE_FILE / 1024} KiB for a stage file.`);
}

/** `stage` is that of the documents which name none. An empty file still declares it. */
export function sheetsOf(bytes: Uint8Array, file: string, stage: string | undefined): Sheet[] {
  const documents = file.endsWith('.properties')
    ? [Array.from(readProperties(bytes, file), ([name, value]) => ({ name, value, place: file }))]
    : flatten(decodeFile(bytes, file).text, file);
  return [{ stage, settings: [] }, ...documents.map((settings) => sheetOf(settings, stage))];
}

function sheetOf(settings: readonly Setting[], standard: string | undefined): Sheet {
  const long = settings.find(({ name }) => name.length > MAX_NAME);
  if (long) throw new Refusal(`${long.place}: a property's name is longer than ${MAX_NAME} characters.`);
  const label = settings.find(({ name }) => name === STAGE_KEY || name.startsWith(`${STAGE_KEY}.`));
  if (!label) return { stage: standard, settings };
  if (label.name !== STAGE_KEY || !/^[^,]+$/.test(label.value.trim())) {
    throw new Refusal(`${label.place}: ${STAGE_KEY} must be the name of one stage.`);
  }
  return { stage: stageNamed(label.value.trim()), settings: settings.filter((setting) => setting !== label) };
}

function stageNamed(name: string | undefined): string | undefined {
  return name !== undefined && DEFAULT_NAMES.includes(name) ? undefined : name;
}
