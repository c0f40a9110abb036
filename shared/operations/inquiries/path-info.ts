import { lstat, readdir, stat, statfs } from 'node:fs/promises';
import { join } from 'node:path';
import { textOf } from '../../engine/attributes.ts';
import { codeOf, messageOf } from '../../errors.ts';
import { hostOf } from '../../model/address.ts';
import type { OperationDefinition, Place } from '../../model/definition.ts';
import { OperationError } from '../../model/operation.ts';
import { resource, resourceAt } from '../../model/resource.ts';
import { onController } from '../../spec/host-name.ts';
import { Paths } from '../../spec/paths.ts';
import { overlay, Resolved } from '../../spec/resolved.ts';
import type { ValueObject } from '../../values/value.ts';

const MAX_ENTRIES = 100_000;

const PREFIXES = ['', 'KILO', 'MEGA', 'GIGA', 'TERA', 'PETA'];
const BYTES_PER_UNIT = new Map<string, number>([
  ...PREFIXES.map((prefix, power) => [`${prefix}BYTES`, 1024 ** power] as const),
  ...PREFIXES.map((prefix, power) => [`${prefix}BITS`, 1024 ** power / 8] as const),
]);

export const PATH_INFO: OperationDefinition = {
  description: 'Says where the path is on this host, how much it holds and how much room is left.',
  kind: 'read',
  runtimeOnly: true,
  parameters: {
    unit: {
      type: 'STRING',
      description: 'The unit of sizes.',
      default: 'BYTES',
      allowed: [...BYTES_PER_UNIT.keys()],
    },
  },
  reply: { type: 'OBJECT', description: "The facts, under 'path'.", required: false },
  run: async (place, parameters) => {
    const path = locate(place);
    try {
      return {
        result: { path: await factsOf(path, BYTES_PER_UNIT.get(textOf(parameters, 'unit') ?? '') ?? 1) },
      };
    } catch (error) {
      throw codeOf(error) ? new OperationError(`${path} cannot be measured: ${messageOf(error)}.`) : error;
    }
  },
};

function locate({ tree, address, resource: path, scope: { machine } }: Place): string {
  const name = hostOf(address) ?? '';
  const host = onController(resourceAt(tree, address.slice(0, 1)) ?? resource(), name, machine);
  const paths = new Paths(overlay([host], 'path'), machine.properties, name);
  return paths.locate(new Resolved(path, address, host.resolver));
}

async function factsOf(path: string, unit: number): Promise<ValueObject> {
  const [file, disk] = await Promise.all([stat(path), statfs(path)]);
  return {
    'used-space': (file.isDirectory() ? await sizeOfFolder(path) : file.size) / unit,
    'resolved-path': path,
    'creation-time': file.birthtime.toISOString(),
    'last-modified': file.mtime.toISOString(),
    'available-space': (disk.bavail * disk.bsize) / unit,
  };
}

/** Links are not followed, so that a circle of them ends. */
async function sizeOfFolder(root: string): Promise<number> {
  const paths = (await readdir(root)).map((name) => join(root, name));
  let size = 0;
  for (const path of paths) {
    if (paths.length > MAX_ENTRIES) {
      throw new OperationError(`${root} holds more than ${MAX_ENTRIES} entries, too many to measure.`);
    }
    const entry = await lstat(path);
    if (entry.isFile()) size += entry.size;
    if (entry.isDirectory()) for (const name of await readdir(path)) paths.push(join(path, name));
  }
  return size;
}
