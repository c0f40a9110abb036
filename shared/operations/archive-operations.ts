import { textOf } from '../engine/attributes.ts';
import { nameOf } from '../engine/places.ts';
import { messageOf } from '../errors.ts';
import type { OperationDefinition, OperationResult, Place } from '../model/definition.ts';
import { OperationError } from '../model/operation.ts';
import { field, type ValueObject } from '../values/value.ts';
import { itemOf, storedPath } from './content.ts';

/** A folder's path ends with a slash. */
interface ArchiveEntry {
  readonly path: string;
  readonly size: number;
}

const MOST_ENTRIES = 100_000;
const MOST_NAME_MIB = 16;
const ARCHIVE_NAME = /\.(zip|[ejrsw]ar)$/i;
const WHOLE =
  'Managed content stays one archive. Change single files with a deployment overlay, or deploy a folder as unmanaged.';

/** Operations on the files inside a deployment's content. */
export const ARCHIVE_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {
  'browse-content': {
    description: 'Lists the files of managed content that is a zip, a JAR or a WAR.',
    kind: 'read',
    parameters: {
      path: { type: 'STRING', description: 'The folder inside it to list.' },
      archive: {
        type: 'BOOLEAN',
        description: 'Lists only the files that are named like archives.',
        default: false,
      },
      depth: { type: 'INT', description: 'How many levels to list. -1 is all of them.', default: -1 },
    },
    reply: {
      type: 'LIST',
      description: 'The path of each entry, whether it is a directory, and its file-size.',
    },
    run: browse,
  },
  'read-content': refused(
    'read-content',
    'A response carries no attachments. browse-content lists the files.',
  ),
  explode: refused('explode', WHOLE),
  'add-content': refused('add-content', WHOLE),
  'remove-content': refused('remove-content', WHOLE),
};

async function browse(place: Place, parameters: ValueObject): Promise<OperationResult> {
  const file = await storedPath(field(itemOf(place.resource.attributes), 'hash'), place.scope);
  const entries = await entriesOf(file).catch((error: unknown) => {
    throw new OperationError(`${nameOf(place)} cannot be listed as a zip: ${messageOf(error)}`);
  });
  const wanted = stepsOf(textOf(parameters, 'path') ?? '').join('/');
  const folder = wanted === '' ? '' : `${wanted}/`;
  const inside = entries.filter(({ path }) => path === wanted || path.startsWith(folder));
  if (wanted !== '' && inside.length === 0) throw new OperationError(`${nameOf(place)} has no ${wanted}.`);

  const depth = Number(parameters.depth);
  const result = inside
    .filter(({ path }) => path !== folder)
    .map(({ path, size }) => ({ path: path.slice(folder.length), size }))
    .filter(({ path }) => depth < 0 || stepsOf(path).length <= depth)
    .filter(({ path }) => parameters.archive !== true || ARCHIVE_NAME.test(path))
    .map(({ path, size }): ValueObject =>
      path.endsWith('/') ? { path, directory: true } : { path, directory: false, 'file-size': BigInt(size) },
    );
  return { result: result.length > 0 ? result : null };
}

async function entriesOf(file: string): Promise<ArchiveEntry[]> {
  const { default: yauzl } = await import('yauzl');
  const zip = await yauzl.openPromise(file, { autoClose: false });
  try {
    if (zip.entryCount > MOST_ENTRIES)
      throw new Error(`it has more than the limit of ${MOST_ENTRIES} entries.`);
    const entries: ArchiveEntry[] = [];
    let length = 0;
    for await (const entry of zip.eachEntry()) {
      if ((length += entry.fileName.length) > MOST_NAME_MIB * 2 ** 20)
        throw new Error(`its names are longer than the limit of ${MOST_NAME_MIB} MiB in all.`);
      entries.push({ path: entry.fileName, size: entry.uncompressedSize });
    }
    return entries;
  } finally {
    zip.close();
  }
}

function stepsOf(path: string): string[] {
  return path.split('/').filter((step) => step !== '');
}

function refused(name: string, advice: string): OperationDefinition {
  return {
    description: `Is always refused. ${advice}`,
    kind: 'read',
    run() {
      throw new OperationError(`${name} is not supported for a deployment. ${advice}`);
    },
  };
}
