import type { Options, Result } from 'execa';
import { Refusal } from '../../../shared/errors.ts';
import type { ServerSpec } from '../../../shared/spec/server-spec.ts';
import { writeFault } from '../../../shared/storage/disk-full.ts';
import { writePrivate } from '../../servers/account/guarded-file.ts';
import { makeFolders } from '../../servers/account/shared-folders.ts';
import { ProcessGroup } from '../system/group.ts';
import { factsOf, TOKEN_VARIABLE } from '../system/processes.ts';
import { configFile } from './environment.ts';
import { openedFor } from './handover.ts';
import type { Launch } from './launch.ts';

export interface Spawned {
  /** Absent where the program could not be run at all. */
  readonly group: ProcessGroup | undefined;
  /** Says how the leader ended, as in `exited with code 1`. */
  readonly ended: Promise<string>;
}

/** Synchronous, so that nothing can come between the decision to spawn and knowing the pid. */
export type Spawn = (launch: Launch, token: string, output: number) => Spawned;

export async function loadSpawn(): Promise<Spawn> {
  const { execa } = await import('execa');
  return ({ prefix, command, folder, environment }, token, output) => {
    const [program = '', ...parameters] = [...prefix, ...command];
    const options: Options = {
      cwd: folder,
      env: { ...Object.fromEntries(environment), [TOKEN_VARIABLE]: token },
      // execa's types list only the lowest descriptors, though it passes on any.
      stdio: ['ignore', output as 3, output as 3],
      extendEnv: false,
      detached: true,
      cleanup: false,
      buffer: false,
      reject: false,
    };
    const child = execa(program, parameters, options);
    const { pid } = child;
    // A child stays in /proc until it is reaped, which takes a turn of the event loop.
    const startTime = pid === undefined ? 0 : (factsOf(pid)?.startTime ?? 0);
    const group = pid === undefined ? undefined : new ProcessGroup({ pid, startTime }, token);
    return { group, ended: child.then(describeEnd) };
  };
}

/** Makes the server's folders and its `REEVE_CONFIG` file. */
export async function furnish(spec: ServerSpec): Promise<void> {
  await makeFolders(spec);
  const open = (_: string, value: unknown): unknown =>
    typeof value === 'string' ? openedFor(spec, value) : value;
  const text = `${JSON.stringify({ format: 1, subsystems: spec.settings }, open, 2)}\n`;
  await writePrivate(configFile(spec), text, spec.user).catch((error: unknown) => {
    throw new Refusal(`${configFile(spec)} cannot be written: ${writeFault(error)}`);
  });
}

function describeEnd({ exitCode, signal, originalMessage }: Result): string {
  if (signal !== undefined) return `was killed by ${signal}`;
  if (exitCode !== undefined) return `exited with code ${exitCode}`;
  return `could not be started: ${originalMessage ?? 'the system gave no reason'}`;
}
