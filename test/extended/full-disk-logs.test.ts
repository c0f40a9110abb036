import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { openLog } from '../../cli/controller/log.ts';
import { outputFile } from '../../host-controller/servers/output/files.ts';
import { readChunk } from '../../host-controller/servers/output/read.ts';
import { rotate } from '../../host-controller/servers/output/rotate.ts';
import { bin } from '../support/controllers.ts';
import { startDomain } from '../support/domain.ts';
import { scratchFolder } from '../support/folders.ts';
import { unfinishedIn } from '../support/traps.ts';
import { mountSmallDisk, moveToSmallDisk, needMounts } from './small-disk.ts';

test('a log on a full disk keeps whole lines, and says how many it has lost', async (context) => {
  needMounts(context);
  const folder = scratchFolder();
  const disk = await mountSmallDisk(folder);
  const screen = vi.spyOn(process.stdout, 'write').mockReturnValue(true);
  onTestFinished(() => screen.mockRestore());
  const log = openLog(folder);
  log.info('before');
  disk.leave(0);
  for (const text of ['lost', 'lost too']) log.info(text.padEnd(5000));
  disk.free();
  log.info('after');

  const lines = readFileSync(join(folder, 'host-controller.log'), 'utf8').trimEnd().split('\n');
  expect(lines.map((line) => JSON.parse(line).msg)).toEqual([
    'before',
    expect.stringMatching(/only: 2\.$/),
    'after',
  ]);
  expect(screen.mock.calls.join()).toContain('lost too');
});

test("a server's output is rotated with any number of pages free, and a reader misses nothing that follows", async (context) => {
  needMounts(context);
  const folder = scratchFolder();
  const disk = await mountSmallDisk(folder);
  const outcomes = new Set();
  for (let pages = 0; pages < 8; pages++) {
    appendFileSync(outputFile(folder), '0123456789\n'.repeat(2000));
    const { cursor } = await readChunk(folder, { lines: 0 });
    disk.leave(pages);
    const outcome = await rotate(folder, { maxBytes: 10_000, backups: 50 }).catch(({ code }) => code);
    outcomes.add(outcome);
    disk.free();
    appendFileSync(outputFile(folder), 'next\n');

    const { text } = await readChunk(folder, { cursor });
    expect(text).toMatch(outcome ? /^\[reeve\].*some is lost\.\nnext\n$/ : /^\[reeve\].*missing\.\nnext\n$/);
    expect(unfinishedIn(folder)).toEqual([]);
  }
  expect([...outcomes]).toEqual(['ENOSPC', undefined]);
});

test('a controller whose standard output is a file on the full disk goes on, and writes there again', async (context) => {
  needMounts(context);
  const domain = await startDomain({ master: [] });
  const disk = await moveToSmallDisk(domain, 'master');
  const [script, output] = [join(domain.folder, 'start.sh'), domain.file('master', 'console.log')];
  writeFileSync(script, `#!/bin/sh\nexec "${bin('domain.sh')}" "$@" >>"${output}" 2>&1\n`, { mode: 0o755 });
  await domain.controllers.master.stop();
  disk.leave(0);
  await domain.start('master', [], { script, wait: '' });
  await domain.reconnect();
  await domain.must('/:read-resource');

  disk.free();
  await domain.must('/system-property=p:add', { value: '1' });
  await expect.poll(() => readFileSync(output, 'utf8')).toContain('/system-property=p:add');
});
