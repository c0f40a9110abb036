import { existsSync } from 'node:fs';
import { Refusal } from '../../../shared/errors.ts';
import type { OsAccount } from '../../../shared/spec/server-spec.ts';
import type { Launch } from '../../process/launch/launch.ts';

/** The loader and the C library heed these, so they must not reach a program that is still root. */
const STEERING = /^(LD_|GCONV_|GLIBC_|MALLOC_|RES_|NSS|(LOCPATH|NLSPATH|HOSTALIASES|LOCALDOMAIN|TZDIR)$)/;
const FIRST_CLOSED = 'for path; do [ -r "$path" ] || { echo "$path"; exit; }; done';

/** Node itself would drop the user's further groups. `setpriv` keeps them, and the pid too. */
export function asUser(launch: Launch, user: OsAccount): Launch {
  const variables = [...launch.environment];
  const late = variables.filter(([name]) => STEERING.test(name)).map(([name, value]) => `${name}=${value}`);
  return {
    ...launch,
    prefix: [...becoming(user), ...(late.length > 0 ? ['/usr/bin/env', ...late] : []), ...launch.prefix],
    environment: new Map(variables.filter(([name]) => !STEERING.test(name))),
  };
}

export async function requireReadable(paths: readonly string[], user: OsAccount): Promise<void> {
  const { execa } = await import('execa');
  const [program = '', ...words] = [...becoming(user), '/bin/sh', '-c', FIRST_CLOSED, 'sh', ...paths];
  const { failed, stdout, stderr } = await execa(program, words, {
    extendEnv: false,
    cwd: '/',
    reject: false,
  });
  if (failed) throw new Refusal(`it cannot be started as ${user.name}: ${stderr}`);
  if (stdout !== '') {
    throw new Refusal(
      `its user ${user.name} cannot read ${stdout}. Let it pass the folders on the way there, as with chmod o+x, ` +
        'and run the controller with a umask of 022',
    );
  }
}

function becoming({ uid, gid }: OsAccount): string[] {
  const program = ['/usr/bin/setpriv', '/bin/setpriv'].find(existsSync);
  if (!program) throw new Refusal('it takes setpriv to start it as another user. Install util-linux');
  return [program, `--reuid=${uid}`, `--regid=${gid}`, '--init-groups', '--inh-caps=-all', '--'];
}
