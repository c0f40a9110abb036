import { lstatSync, readdirSync, statSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { textOf } from '../../engine/attributes.ts';
import { choices } from '../../engine/errors.ts';
import { nameOf } from '../../engine/places.ts';
import { resolvedValue } from '../../engine/resolve.ts';
import { codeOf } from '../../errors.ts';
import type { OperationDefinition, Place, ResourceDefinition } from '../../model/definition.ts';
import { OperationError } from '../../model/operation.ts';
import { resource } from '../../model/resource.ts';
import type { Definitions } from '../../values/conform.ts';
import { field, type Value, type ValueObject } from '../../values/value.ts';
import { readLines } from './log-lines.ts';
import { runningSpec, runtimeAttribute, serverPlace } from './running.ts';

interface LogFile {
  readonly path: string;
  readonly size: bigint;
  readonly modified: Date;
}

const STICKY = 0o1000;

const PARAMETERS = {
  lines: {
    type: 'INT',
    description: 'How many lines, or -1 for all.',
    default: 10,
    min: -1,
    expressions: true,
  },
  skip: {
    type: 'INT',
    description: 'How many lines are passed over first.',
    default: 0,
    min: 0,
    expressions: true,
  },
  tail: {
    type: 'BOOLEAN',
    description: 'Whether both count from the end.',
    default: true,
    expressions: true,
  },
  encoding: { type: 'STRING', description: 'The encoding, if it is not UTF-8.', min: 1, expressions: true },
} as const satisfies Definitions;

const READ_LOG_FILE: OperationDefinition = {
  description: 'Reads lines of a log file.',
  kind: 'read',
  runtimeOnly: true,
  parameters: PARAMETERS,
  reply: {
    type: 'LIST',
    description: 'The lines, oldest first.',
    items: { type: 'STRING', description: 'A line.' },
  },
  run: async (place, parameters) => ({ result: await read(place, nameOf(place), parameters) }),
};

export const LOG_FILE: ResourceDefinition = {
  type: 'log-file',
  description: "A file in the server's log folder.",
  attributes: {
    'file-size': runtimeAttribute('LONG', 'Its size in bytes.'),
    'last-modified-time': runtimeAttribute('LONG', 'When it was last written, in milliseconds since 1970.'),
    'last-modified-timestamp': runtimeAttribute('STRING', 'The same in ISO 8601.'),
    stream: runtimeAttribute(
      'STRING',
      'Has no value. Read it over HTTP with useStreamAsResponse for the text.',
    ),
  },
  operations: { 'read-log-file': READ_LOG_FILE },
  list: (logging) =>
    new Map(
      [...logFiles(logging)].map(([name, { size, modified }]) => [
        name,
        resource({
          'file-size': size,
          'last-modified-time': BigInt(modified.getTime()),
          'last-modified-timestamp': timestamp(modified),
        }),
      ]),
    ),
};

/** The older way to the same files. */
export const LOGGING_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {
  'list-log-files': {
    description: "Lists the files in the server's log folder.",
    kind: 'read',
    runtimeOnly: true,
    reply: { type: 'LIST', description: 'The files.', items: { type: 'OBJECT', description: 'A file.' } },
    run: (place) => ({
      result: [...logFiles(place)].map(([name, { size, modified }]) => ({
        'file-name': name,
        'file-size': size,
        'last-modified-date': timestamp(modified),
      })),
    }),
  },
  'read-log-file': {
    ...READ_LOG_FILE,
    parameters: {
      name: { type: 'STRING', description: 'The name of the file.', required: true },
      ...PARAMETERS,
    },
    run: async (place, parameters) => ({
      result: await read(place, textOf(parameters, 'name') ?? '', parameters),
    }),
  },
};

/** A name is only ever looked up among those listed, so none can lead out of the folder. */
function read(place: Place, name: string, parameters: ValueObject): Promise<string[]> {
  const files = logFiles(place);
  const file = files.get(name);
  if (!file) throw new OperationError(`The server has no log file '${name}'. ${choices(files.keys())}`);
  const given = (key: keyof typeof PARAMETERS): Value =>
    resolvedValue(place, field(parameters, key), PARAMETERS[key]);
  const [lines, encoding] = [Number(given('lines')), given('encoding')];
  return readLines(file.path, {
    lines: lines < 0 ? Infinity : lines,
    skip: Number(given('skip')),
    tail: given('tail') === true,
    encoding: typeof encoding === 'string' ? encoding : 'utf-8',
  });
}

/** Plain files only: a link may lead anywhere. */
function logFiles(place: Place): Map<string, LogFile> {
  const spec = runningSpec(serverPlace(place));
  if (!spec || (spec.user && !isInPlace(spec.folders.log))) return new Map();
  const folder = spec.folders.log;
  return new Map(
    visibleNames(folder).flatMap((name): [string, LogFile][] => {
      const path = join(folder, name);
      const status = lstatSync(path, { throwIfNoEntry: false });
      return status?.isFile() ? [[name, { path, size: BigInt(status.size), modified: status.mtime }]] : [];
    }),
  );
}

/** A server's user cannot replace what is root's in a sticky folder, but may take a name there that is free. */
function isInPlace(folder: string): boolean {
  const found = lstatSync(folder, { throwIfNoEntry: false });
  if (!found || found.uid === 0 || !(statSync(dirname(folder)).mode & STICKY)) return found !== undefined;
  throw new OperationError(
    `${folder} was made by another user, and is not read. Remove it, and restart the server.`,
  );
}

function visibleNames(folder: string): string[] {
  try {
    return readdirSync(folder)
      .filter((name) => !name.startsWith('.'))
      .sort();
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return [];
    throw new OperationError(`The log folder ${folder} cannot be read: ${codeOf(error)}.`);
  }
}

function timestamp(time: Date): string {
  return time.toISOString().replace('Z', '+0000');
}
