import { randomBytes } from 'node:crypto';
import { createWriteStream, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { expect, test } from 'vitest';
import { ZipFile } from 'yazl';
import { startDomain } from '../support/domain.ts';

const MEGABYTE = 1_000_000;

function megabytes(pid, field) {
  return (
    (Number(new RegExp(`${field}:\\s*(\\d+)`).exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) * 1024) /
    MEGABYTE
  );
}

test(
  'a 500 MB archive deploys to three hosts, and no controller grows by more than 100 MB',
  { timeout: 600_000 },
  async () => {
    const domain = await startDomain({ master: ['a1'], one: ['a2'], two: ['a3'] });
    const archive = new ZipFile();
    const server = `require('node:http')
    .createServer((_, response) => response.end(String(require('node:fs').statSync('ballast').size)))
    .listen(process.env.PORT, process.env.HOST);`;
    archive.addBuffer(Buffer.from('{"main":"server.cjs"}'), 'package.json');
    archive.addBuffer(Buffer.from(server), 'server.cjs');
    const ballast = Readable.from(Array(500).fill(randomBytes(MEGABYTE)), { objectMode: false });
    archive.addReadStream(ballast, 'ballast', { compressionLevel: 1 });
    archive.end();
    await pipeline(archive.outputStream, createWriteStream(join(domain.folder, 'large.zip')));

    const looks = Object.entries(domain.controllers).map(async ([host, controller]) => {
      const pid = await controller.nodePid();
      // This resets the kernel's record of the peak.
      writeFileSync(`/proc/${pid}/clear_refs`, '5');
      return { host, pid, resident: megabytes(pid, 'VmRSS') };
    });
    const before = await Promise.all(looks);
    expect(await domain.cli('deploy large.zip --all-server-groups')).toMatchObject({ exitCode: 0 });
    expect(await domain.served()).toEqual({ [500 * MEGABYTE]: 'a1 a2 a3' });

    for (const { host, pid, resident } of before) {
      const growth = megabytes(pid, 'VmHWM') - resident;
      console.log(`${host} grew by ${growth.toFixed(0)} MB at its peak`);
      // A process that has not grown at all is not the one that took the archive.
      expect(growth).toBeGreaterThan(0);
      expect(growth).toBeLessThan(100);
    }
  },
);
