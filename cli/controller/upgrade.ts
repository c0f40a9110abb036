import { join } from 'node:path';
import { Refusal } from '../../shared/errors.ts';
import { HOME } from '../../shared/installation.ts';
import { loadService } from '../../shared/rpc/protos.ts';

/** Less than a master waits for a host's reply. */
const LONGEST_BUILD = 180_000;
const LINES_SHOWN = 15;

/** Builds the code that is now on disk and tries it, while this controller can still go on in its place. */
export async function rehearseUpgrade(): Promise<void> {
  const { execa } = await import('execa');
  const { failed, timedOut, all } = await execa(join(HOME, 'bin/domain.sh'), ['--version'], {
    all: true,
    reject: false,
    stdin: 'ignore',
    timeout: LONGEST_BUILD,
  });
  if (!failed) return;
  const lines = timedOut ? [`It took over ${LONGEST_BUILD / 1000} s.`] : (all ?? '').split('\n');
  throw new Refusal(
    [
      `The code in ${HOME} cannot be built and run, so the controller goes on as it is.`,
      ...lines
        .filter(Boolean)
        .slice(0, LINES_SHOWN)
        .map((line) => `  | ${line}`),
      'Mend it until bin/domain.sh --version works, and try again.',
    ].join('\n'),
  );
}

/** The bundle is in memory whole. These files are all else of the installation that a controller would read later. */
export function holdInstallation(): void {
  loadService('authentication.proto', 'Authentication');
  loadService('management.proto', 'Management');
  loadService('hosts.proto', 'Hosts');
}
