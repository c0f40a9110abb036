// What a deployment folder holds.
import type { Stats } from 'node:fs';
import { existsSync } from 'node:fs';
import { lstat, readdir, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { codeOf } from '../../../shared/errors.ts';
import { type Content, type Marker, MARKERS, type Times } from './decide.ts';
import { isWholeArchive } from './whole-archive.ts';

const JAVA_ARCHIVE = /\.(jar|war|ear|rar|sar|wab|esa)$/i;
const OTHER_ARCHIVE = /\.(zip|tar|tar\.gz|tgz)$/i;
const APP_FILES = ['package.json', 'Procfile'];
/** They belong to an application that is still being copied, or was unpacked in the wrong place. */
const INNER_FOLDERS = ['WEB-INF', 'META-INF', 'node_modules', 'lost+found'];
const DEEPEST = 8;

/** A deployment's content, its markers, or both. */
export interface Find {
  readonly name: string;
  readonly path: string;
  /** Absent where there are only markers. */
  readonly facts?: Stats;
  readonly markers: ReadonlyMap<Marker, Times>;
}

/** By name. Of two with one name, the one nearer to the top counts. Rejects if a folder cannot be read. */
export async function findAll(folder: string, depth = 0): Promise<Map<string, Find>> {
  const files = (await readdir(folder)).filter((name) => !name.startsWith('.')).sort();
  const present = new Set(files);
  const finds = new Map<string, Find>();
  const below: string[] = [];
  for (const name of new Set(files.map(withoutMarker))) {
    const path = join(folder, name);
    const markers = await markersOf(
      path,
      MARKERS.filter((marker) => present.has(`${name}.${marker}`)),
    );
    const found = await stat(path).catch(unlessGone);
    // A pipe or a device might never end.
    const facts = found?.isFile() || found?.isDirectory() ? found : undefined;
    const isLost = !found && isGarbled(name) && (JAVA_ARCHIVE.test(name) || OTHER_ARCHIVE.test(name));
    if (markers.size > 0 || isLost || (facts && isDeployable(path, facts, depth)))
      finds.set(name, { name, path, facts, markers });
    else if (facts?.isDirectory() && depth < DEEPEST && !INNER_FOLDERS.includes(name)) below.push(path);
  }
  for (const path of below.filter((each) => !isApp(each))) {
    for (const [name, find] of (await findAll(path, depth + 1).catch(unlessGone)) ?? []) {
      if (!finds.has(name)) finds.set(name, find);
    }
  }
  return finds;
}

/** Looks at content, and remembers which archives are whole, since that may take reading all of one. */
export class Inspector {
  readonly #whole = new Map<string, string>();

  /** Without `isThorough`, a change inside a folder goes unseen. `known` is a stamp that has been deployed. */
  async contentOf({ path, facts }: Find, isThorough: boolean, known?: string): Promise<Content | undefined> {
    if (!facts) return undefined;
    const isFolder = facts.isDirectory();
    const all = isFolder && isThorough ? [facts, ...(await allIn(path))] : [facts];
    const latest = (time: keyof Times): number =>
      all.reduce((most, it) => Math.max(most, timesOf(it)[time]), 0);
    const [modified, changed] = [latest('modified'), latest('changed')];
    const stamp = [modified, all.length, all.reduce((sum, it) => sum + (it.isFile() ? it.size : 0), 0)].join(
      ':',
    );
    const kind = isFolder ? 'exploded' : isXml(path) ? 'xml' : 'zipped';
    const isSure = kind !== 'zipped' || stamp === known || this.#whole.get(path) === stamp;
    // One that cannot be read is left to fail, which tells the user why.
    const isWhole = isSure || (await isWholeArchive(path, facts.size).catch(() => true));
    if (isWhole && !isSure) this.#whole.set(path, stamp);
    return { kind, stamp, modified, changed, isWhole };
  }

  keepOnly(finds: Iterable<Find>): void {
    const paths = new Set(Array.from(finds, ({ path }) => path));
    for (const path of this.#whole.keys()) if (!paths.has(path)) this.#whole.delete(path);
  }
}

export function isXml(name: string): boolean {
  return /\.xml$/i.test(name);
}

/** Node lists a name that is not UTF-8 with this in it, and cannot open the file by that name. */
export function isGarbled(name: string): boolean {
  return name.includes('\uFFFD');
}

function withoutMarker(file: string): string {
  const marker = MARKERS.find((each) => file.endsWith(`.${each}`));
  return marker ? file.slice(0, -marker.length - 1) : file;
}

async function markersOf(path: string, markers: readonly Marker[]): Promise<Map<Marker, Times>> {
  const found = new Map<Marker, Times>();
  for (const marker of markers) {
    const facts = await stat(`${path}.${marker}`).catch(unlessGone);
    // A container gets a folder where the file that was to be mounted is missing.
    if (facts && !facts.isDirectory()) found.set(marker, timesOf(facts));
  }
  return found;
}

/** Below the top, only what WildFly would deploy counts: the rest may be a part of an app that is being copied. */
function isDeployable(path: string, facts: Stats, depth: number): boolean {
  if (JAVA_ARCHIVE.test(path)) return true;
  if (facts.isDirectory()) return depth === 0 && isApp(path);
  return depth === 0 ? OTHER_ARCHIVE.test(path) || isXml(path) : /-(ds|jms)\.xml$/.test(path);
}

function isApp(folder: string): boolean {
  return APP_FILES.some((name) => existsSync(join(folder, name)));
}

/** Links are not followed, so that a circle of them ends. */
async function allIn(folder: string): Promise<Stats[]> {
  const names = ((await readdir(folder).catch(() => undefined)) ?? []).filter((name) => name !== '.git');
  const found = await Promise.all(
    names.map(async (name) => {
      const facts = await lstat(join(folder, name)).catch(() => undefined);
      return facts?.isDirectory() ? [facts, ...(await allIn(join(folder, name)))] : (facts ?? []);
    }),
  );
  return found.flat();
}

/** Whole milliseconds survive being set on a marker. */
function timesOf({ mtimeMs, ctimeMs }: Stats): Times {
  return { modified: Math.round(mtimeMs), changed: Math.round(ctimeMs) };
}

function unlessGone(error: unknown): undefined {
  if (!['ENOENT', 'ELOOP', 'ENOTDIR'].includes(codeOf(error) ?? '')) throw error;
  return undefined;
}
