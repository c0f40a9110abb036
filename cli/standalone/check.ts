import { existsSync, readdirSync } from 'node:fs';
import { pino } from 'pino';
import { Refusal } from '../../shared/errors.ts';
import { serverSpec } from '../../shared/spec/compute.ts';
import type { Machine } from '../../shared/spec/machine.ts';
import { OWN, reword, SERVER_NAME } from '../../shared/standalone/names.ts';
import { foldersOf, templatesOf } from '../controller/base-folder.ts';
import { originOf } from '../controller/origin.ts';
import { publishingOf } from '../controller/publishing.ts';
import type { StandaloneFlags } from './flags.ts';
import { readStandaloneMachine } from './machine.ts';
import { readServerFile } from './server-file.ts';

/** Validates servers' files as a start with the same flags would, and gives the exit code. It writes nothing. */
export async function checkStandalone(flags: StandaloneFlags): Promise<number> {
  const machine = readStandaloneMachine(flags.properties);
  publishingOf(machine);
  const paths = flags.files.length > 0 ? new Set(flags.files) : [configured(flags, machine)];
  const log = pino({}, { write: (line) => console.log((JSON.parse(line) as { msg: string }).msg) });
  let exitCode = 0;
  for (const path of paths) {
    try {
      const { asHost, asDomain } = await readServerFile(path, { machine }, log);
      const { runtime } = serverSpec(asDomain.tree, asHost.tree, SERVER_NAME, OWN, machine);
      console.log(`${path} is valid, and runs on the ${runtime} runtime.`);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      console.error(`${error.message.includes(path) ? '' : `${path}: `}${reword(error.message)}`);
      exitCode = 1;
    }
  }
  return exitCode;
}

/** A folder with no configuration of its own would get the template. */
function configured(flags: StandaloneFlags, machine: Machine): string {
  const folders = foldersOf(machine, 'standalone');
  const hasOwn =
    existsSync(folders.config) && readdirSync(folders.config).some((file) => file.endsWith('.xml'));
  return originOf(
    hasOwn ? folders : { ...folders, config: templatesOf(folders) },
    'domain',
    flags.domainConfig,
  ).source;
}
