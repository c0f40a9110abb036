import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { HOME } from '../../../shared/installation.ts';
import { connect } from '../../../shared/management/client.ts';
import { ContentRepository } from '../../../shared/storage/content.ts';
import { scratchFolder } from '../../support/folders.ts';
import { freePorts } from '../../support/ports.ts';
import { need } from '../../support/needs.ts';

const ALLOWED_MB = 70;
const hasCurl = !(await execa('curl', ['--version'], { reject: false })).failed;

test(
  '500 MB travel by gRPC, by curl and to two hosts at once in little memory',
  { timeout: 600_000 },
  async ({ skip }) => {
    need({ skip }, hasCurl, 'curl');
    const [home, source, port] = [scratchFolder(), scratchFolder(), await freePorts()];
    const script = await bundlePeer(home);
    const archive = new ContentRepository(join(source, 'content'));
    const hash = await archive.add(Array(500).fill(randomBytes(1 << 20)));
    const peer = (role, folder) => execa('node', [script, role, String(port), folder, hash]);
    const grown = {};

    async function measure(name, transfer) {
      const server = peer('serve', home);
      const ended = server.catch(() => {});
      onTestFinished(() => void server.kill());
      await once(server.stdout, 'data');
      const began = performance.now();
      await transfer();
      console.log(`${name}: ${Math.round(performance.now() - began)} ms`);
      const client = await connect({ address: '127.0.0.1', port });
      grown[`${name}, controller`] = (await client.execute({})).growth;
      client.close();
      server.kill();
      await ended;
    }

    async function run(name, role, folder) {
      const report = JSON.parse((await peer(role, folder)).stdout);
      expect(report.hash).toBe(hash);
      grown[name] = report.growth;
    }

    writeFileSync(join(home, 'users'), 'admin=secret\n');
    await measure('gRPC upload', () => run('gRPC upload, client', 'upload', source));
    await measure('HTTP upload', async () => {
      const url = `http://127.0.0.1:${port}/management/add-content`;
      const flags = [
        '-sS',
        '--noproxy',
        '*',
        '--digest',
        '-u',
        'admin:secret',
        '-F',
        `file=@${archive.path(hash)}`,
      ];
      const { result } = JSON.parse((await execa('curl', [...flags, url])).stdout);
      expect(Buffer.from(result.BYTES_VALUE, 'base64').toString('hex')).toBe(hash);
    });
    await measure('fetch', () =>
      Promise.all([1, 2].map((host) => run(`fetch, host ${host}`, 'fetch', scratchFolder()))),
    );
    console.log('Growth of peak RSS in MB:', grown);
    expect(Math.max(...Object.values(grown))).toBeLessThan(ALLOWED_MB);
  },
);

async function bundlePeer(home) {
  for (const name of ['proto', 'node_modules']) symlinkSync(join(HOME, name), join(home, name));
  const outfile = join(home, 'dist/peer.mjs');
  const entryPoints = [join(HOME, 'test/extended/transfer/peer.ts')];
  await build({ entryPoints, outfile, bundle: true, packages: 'external', platform: 'node', format: 'esm' });
  return outfile;
}
