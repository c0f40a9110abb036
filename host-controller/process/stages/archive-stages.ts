import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { messageOf, Refusal } from '../../../shared/errors.ts';
import type { Sheet } from '../../../shared/stages/sheet.ts';
import {
  MAX_STAGE_FILE,
  readStageFile,
  sheetsOf,
  stageFilesAmong,
  stageOfFile,
  tooLarge,
} from '../../../shared/stages/stage-file.ts';
import { LIMITS } from '../content/folder-writer.ts';

/** The stage files inside one deployment, for all stages: its content outlasts a change of stage. Plain JSON. */
export interface ArchiveStages {
  /** Strongest first. */
  readonly sheets: readonly Sheet[];
  /** A bad file stops only a server that needs it. Without `stage`, every server does. */
  readonly faults: readonly { readonly stage?: string; readonly message: string }[];
  /** A WildFly Swarm or Thorntail uberjar reads them itself. */
  readonly readsItself: boolean;
}

interface Found {
  /** From the top of the content. */
  readonly path: string;
  read(): Uint8Array;
}

const CLASS_PATH = ['.', 'WEB-INF/classes', 'BOOT-INF/classes'];
const UBERJAR_SIGNS = ['META-INF/wildfly-swarm-manifest.yaml', 'META-INF/wildfly-swarm.properties'];
/** Where an uberjar keeps the app's own archive. */
const APP_FOLDERS = ['_bootstrap', 'app'];
const MAX_FILES = 100;

export async function readArchiveStages(folder: string): Promise<ArchiveStages> {
  const readsItself = UBERJAR_SIGNS.some((sign) => existsSync(join(folder, sign)));
  const found = [...(await filesIn(folder)), ...(readsItself ? await filesInApp(folder) : [])];
  const sheets: Sheet[] = [];
  const faults: { stage?: string; message: string }[] = [];
  for (const [index, file] of found.entries()) {
    const stage = stageOfFile(file.path);
    try {
      if (index >= MAX_FILES)
        throw new Refusal(`${file.path} is past the limit of ${MAX_FILES} stage files.`);
      sheets.push(...sheetsOf(file.read(), file.path, stage));
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      faults.push({ stage, message: error.message });
    }
  }
  return { sheets, faults, readsItself };
}

async function filesIn(folder: string): Promise<Found[]> {
  const found: Found[] = [];
  for (const place of CLASS_PATH) {
    for (const name of stageFilesAmong(await namesIn(join(folder, place)))) {
      const path = join(place, name);
      found.push({ path, read: () => readStageFile(join(folder, path), path) });
    }
  }
  return found;
}

async function filesInApp(folder: string): Promise<Found[]> {
  const found: Found[] = [];
  for (const place of APP_FOLDERS) {
    for (const name of (await namesIn(join(folder, place))).filter((each) => /\.[jw]ar$/.test(each)).sort()) {
      if (found.length > MAX_FILES) break;
      const archive = join(place, name);
      const unreadable = (error: unknown): Found[] => [
        refused(archive, new Refusal(`${archive} cannot be read: ${messageOf(error)}.`)),
      ];
      found.push(...(await filesInZip(folder, archive).catch(unreadable)));
    }
  }
  return found;
}

async function filesInZip(folder: string, archive: string): Promise<Found[]> {
  const { default: yauzl } = await import('yauzl');
  const zip = await yauzl.openPromise(join(folder, archive), { autoClose: false });
  const found: Found[] = [];
  try {
    if (zip.entryCount > LIMITS.entries)
      throw new Refusal(`it has more than the limit of ${LIMITS.entries} entries`);
    for await (const entry of zip.eachEntry()) {
      const { fileName, uncompressedSize } = entry;
      if (!CLASS_PATH.includes(dirname(fileName)) || stageFilesAmong([basename(fileName)]).length === 0)
        continue;
      const path = `${archive}!/${fileName}`;
      if (uncompressedSize > MAX_STAGE_FILE) found.push(refused(path, tooLarge(path)));
      else {
        const bytes = await buffer(await zip.openReadStreamPromise(entry));
        found.push({ path, read: () => bytes });
      }
      if (found.length > MAX_FILES) break;
    }
  } finally {
    zip.close();
  }
  const order = stageFilesAmong(found.map(({ path }) => basename(path)));
  return found.sort((a, b) => order.indexOf(basename(a.path)) - order.indexOf(basename(b.path)));
}

function refused(path: string, refusal: Refusal): Found {
  return {
    path,
    read: () => {
      throw refusal;
    },
  };
}

function namesIn(folder: string): Promise<string[]> {
  return readdir(folder).catch(() => []);
}
