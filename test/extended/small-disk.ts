import {
  cpSync,
  mkdirSync,
  renameSync,
  rmSync,
  statfsSync,
  statSync,
  truncateSync,
  writeFileSync,
} from 'node:fs';
import { once } from 'node:events';
import { join } from 'node:path';
import { execa, execaSync } from 'execa';
import { onTestFinished } from 'vitest';
import { scratchFolder } from '../support/folders.ts';
import { need } from '../support/needs.ts';

const PAGE = 4096;
/** The shell unmounts when its input ends, which it does even if the test's process is killed. */
const MOUNT = 'mount -t tmpfs -o size=4m reeve-test "$0" && echo mounted && cat; umount -l "$0"';

export function needMounts(context) {
  const trial = ['-m', 'mount', '-t', 'tmpfs', 'reeve-test', scratchFolder()];
  need(context, execaSync('unshare', trial, { reject: false }).exitCode === 0, 'the right to mount a tmpfs');
}

/** Restarts a host with its base folder on a tmpfs of its own. */
export async function moveToSmallDisk(domain, host) {
  const base = domain.file(host);
  await domain.controllers[host].stop();
  renameSync(base, `${base}.before`);
  mkdirSync(base);
  const disk = await mountSmallDisk(base);
  cpSync(`${base}.before`, base, { recursive: true, filter: (path) => !statSync(path).isSocket() });
  await domain.start(host);
  return disk;
}

export async function mountSmallDisk(folder) {
  const mounter = execa('sh', ['-c', MOUNT, folder], { detached: true, cleanup: false });
  onTestFinished(async () => {
    mounter.stdin.end();
    await mounter;
  });
  await Promise.race([once(mounter.stdout, 'data'), mounter]);

  const filler = join(folder, 'filler');
  return {
    /** Fills all but so many pages. */
    leave(pages) {
      try {
        writeFileSync(filler, Buffer.alloc(statfsSync(folder).blocks * PAGE), { flag: 'a' });
      } catch (error) {
        if (error.code !== 'ENOSPC') throw error;
      }
      truncateSync(filler, statSync(filler).size - pages * PAGE);
    },
    free: () => rmSync(filler),
  };
}
