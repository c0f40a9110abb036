import { spawnSync } from 'node:child_process';
import { OperationError } from '../model/operation.ts';
import type { OsAccount } from './server-spec.ts';

/** Looks up users as the system does, in a directory too. The controller's own user takes no change, and gives nothing. */
export function accountReader(): (name: string) => OsAccount | undefined {
  const found = new Map<string, OsAccount>();
  return (name) => {
    const account = found.get(name) ?? lookUp(name);
    found.set(name, account);
    if (account.uid === process.geteuid?.()) return undefined;
    if (process.geteuid?.() === 0) return account;
    throw new OperationError(
      `Only a controller that runs as root can start servers as ${name}. Start it as root, or undefine user.`,
    );
  };
}

function lookUp(name: string): OsAccount {
  const { status, stdout, error } = spawnSync('getent', ['passwd', '--', name], {
    encoding: 'utf8',
    timeout: 10_000,
  });
  if (error) throw new OperationError(`The user ${name} cannot be looked up: ${error.message}.`);
  const [own, , uid, gid, , home = '/'] = stdout.split('\n')[0]?.split(':') ?? [];
  if (status !== 0 || !own || !uid || !gid)
    throw new OperationError(
      `This host has no user ${name}. Add it with: useradd --system --user-group ${name}`,
    );
  return { name: own, uid: Number(uid), gid: Number(gid), home };
}
