// Finding HAProxy on this host, and asking it whether a file will do.
import { accessSync, constants, readFileSync, statSync } from 'node:fs';
import { rm } from 'node:fs/promises';
import { isAbsolute, join } from 'node:path';
import { Refusal } from '../../shared/errors.ts';
import { type Environment, inheritedBy } from '../process/launch/environment.ts';
import type { Launch } from '../process/launch/launch.ts';
import { type BalancerSpec, CONFIGURATION_FILE, folderOf, writeIn } from './folder.ts';
import { MASTER_SOCKET } from './master-socket.ts';

/** Packages put it here, which is often not on an ordinary user's PATH. */
const SYSTEM_FOLDERS = ['/usr/local/sbin', '/usr/sbin'];
const CANDIDATE_FILE = 'candidate.cfg';

export function findProgram(binary: string, environment: Environment): string | undefined {
  const folders = [...(environment.PATH ?? '').split(':').filter(isAbsolute), ...SYSTEM_FOLDERS];
  return (isAbsolute(binary) ? [binary] : folders.map((folder) => join(folder, binary))).find(isProgram);
}

/** A master in the foreground, which keeps its pid through reloads. */
export function launchOf(spec: BalancerSpec, inherited: Environment): Launch {
  const { binary } = spec.haproxy;
  const program = findProgram(binary, inherited);
  if (program === undefined) {
    throw new Refusal(
      `the program ${binary} was not found on this host. Install HAProxy 2.4 or later, as with ` +
        '"apt-get install haproxy" or "dnf install haproxy", or set binary in the runtime subsystem to its path',
    );
  }
  const variables = Object.entries(inheritedBy(spec, inherited)).flatMap(([name, value]) =>
    value === undefined || name.startsWith('HAPROXY_') ? [] : [[name, value] as const],
  );
  return {
    prefix: [],
    command: [program, '-W', '-db', '-S', `unix@${MASTER_SOCKET},mode,600`, '-f', CONFIGURATION_FILE],
    folder: folderOf(spec),
    environment: new Map(variables),
  };
}

/** A reload runs the path that the master was started by, which a wrapper or a new PATH makes the wrong one. */
export function reloadsInto(pid: number, { haproxy }: BalancerSpec, environment: Environment): boolean {
  try {
    const [program] = readFileSync(`/proc/${pid}/cmdline`, 'utf8').split('\0');
    return program === findProgram(haproxy.binary, environment);
  } catch {
    return false;
  }
}

/** Rejects with HAProxy's own objections. One call at a time for each server. */
export async function checkText(spec: BalancerSpec, text: string, inherited: Environment): Promise<void> {
  const { command, folder, environment } = launchOf(spec, inherited);
  const [{ execa }] = await Promise.all([import('execa'), writeIn(spec, CANDIDATE_FILE, text)]);
  const { failed, all, shortMessage } = await execa(command[0] ?? '', ['-c', '-f', CANDIDATE_FILE], {
    cwd: folder,
    env: Object.fromEntries(environment),
    extendEnv: false,
    stdin: 'ignore',
    all: true,
    reject: false,
    timeout: spec.haproxy.rules.startTimeout,
  });
  if (!failed) return rm(join(folder, CANDIDATE_FILE), { force: true });
  const alerts = [...all.matchAll(/^\[ALERT\].*? : (?:config : )?(.*(?:\n[ \t|].*)*)/gm)].map(
    ([, alert]) => alert,
  );
  const objection = alerts[0] ?? (all.trim().slice(-500) || shortMessage);
  throw new Refusal(`it refuses ${join(folder, CANDIDATE_FILE)}: ${objection}`);
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}
