// What a controller runs on, where its flags would not lead the next one there: the files after a start
// from a copy, a read-only file's changes, and whatever a reload chose.
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { codeOf, messageOf, Refusal } from '../../shared/errors.ts';
import { writeFault } from '../../shared/storage/disk-full.ts';
import { labelled, type Origin } from '../../shared/storage/history/layout.ts';
import { type FileKind, originOf } from './origin.ts';
import { promotedOrigin } from './promotion.ts';
import type { Setup } from './setup.ts';

type Course = Pick<Setup, 'adminOnly' | 'host' | 'domain'>;

interface StoredCourse {
  readonly format: number;
  /** A digest of the command line. With other flags, the course does not apply. */
  readonly command: string;
  readonly course: Course;
}

const FORMAT = 1;
const KINDS = ['host', 'domain'] as const;

/** The setup with which to carry on from the last controller. */
export function resumeCourse(setup: Setup): Setup {
  const { planned, reached } = pathsOf(setup);
  const isPlanned = existsSync(planned);
  const stored = read(isPlanned ? planned : reached);
  if (stored?.command !== command()) return setup;
  // A copy such as v3 is moved aside only once the working file has its content.
  const resume = (origin: Origin): Origin =>
    isPlanned && existsSync(origin.source) ? origin : settled(origin);
  const { adminOnly, host, domain } = stored.course;
  return { ...setup, adminOnly, host: host && resume(host), domain: domain && resume(domain) };
}

/** Records what the next controller is to start from. Where the flags say it all, this needs no space. */
export function planCourse(setup: Setup): void {
  const { planned, reached } = pathsOf(setup);
  const course = courseOf(setup);
  const draft = `${planned}.staged`;
  try {
    if (!course.host && !course.domain && course.adminOnly === setup.flags.adminOnly) {
      for (const path of [reached, planned]) rmSync(path, { force: true });
      return;
    }
    const stored: StoredCourse = { format: FORMAT, command: command(), course };
    writeFileSync(draft, JSON.stringify(stored), { mode: 0o600 });
    renameSync(draft, planned);
  } catch (error) {
    rmSync(draft, { force: true });
    throw new Refusal(
      `${planned}, which says how to carry on after a crash, cannot be saved: ${writeFault(error)}.`,
    );
  }
}

/** A backup that crashes between the change to its host file and the reload comes back promoted. */
export function planPromotion(setup: Setup): void {
  const domain = promotedOrigin(setup);
  if (!domain) return;
  const { host } = courseOf(setup);
  try {
    planCourse({ ...setup, host: host && settled(host), domain });
  } catch {
    // On a full disk, such a start is refused instead, and says which file to move.
  }
}

/** The working files now count, and no longer their sources. Call it before any change can be taken. */
export function reachCourse(setup: Setup): void {
  const { planned, reached } = pathsOf(setup);
  if (existsSync(planned)) renameSync(planned, reached);
}

function courseOf(setup: Setup): Course {
  const [host, domain] = KINDS.map((kind) => {
    const flagged = flaggedOrigin(setup, kind);
    const origin = setup[kind] ?? flagged;
    const isPlain = origin && isDeepStrictEqual(origin, flagged) && origin.source === settled(origin).source;
    return isPlain ? undefined : origin;
  });
  return { adminOnly: setup.adminOnly, host, domain };
}

/** A slave needs no domain file. Any other fault is reported by whoever reads the file. */
function flaggedOrigin({ flags, folders }: Setup, kind: FileKind): Origin | undefined {
  try {
    return originOf(folders, kind, flags[`${kind}Config`], flags.readOnly.has(kind));
  } catch {
    return undefined;
  }
}

function settled(origin: Origin): Origin {
  const { readOnly, historyFolder, main } = origin;
  return { ...origin, source: readOnly ? join(historyFolder, labelled(main, 'last')) : main };
}

function read(path: string): StoredCourse | undefined {
  try {
    const stored = JSON.parse(readFileSync(path, 'utf8')) as StoredCourse;
    if (stored.format !== FORMAT) throw new Error(`its format is ${stored.format}, not ${FORMAT}`);
    return stored;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw new Refusal(`${path} cannot be used: ${messageOf(error)}. Remove it to start as the flags say.`);
  }
}

function command(): string {
  return createHash('sha256')
    .update(JSON.stringify(process.argv.slice(2)))
    .digest('hex');
}

/** One becomes the other by a rename, which works on a full disk. */
function pathsOf({ folders }: Setup): { planned: string; reached: string } {
  return { planned: join(folders.data, 'next-course.json'), reached: join(folders.data, 'course.json') };
}
