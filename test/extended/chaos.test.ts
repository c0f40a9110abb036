import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished, test } from 'vitest';
import { HOME } from '../../shared/installation.ts';
import { lacks } from '../chaos/needs.js';
import { scratchFolder } from '../support/folders.ts';
import { need } from '../support/needs.ts';

function chaos(flags, env = {}) {
  const folder = scratchFolder();
  const options = { cwd: HOME, env: { TMPDIR: folder, ...env }, all: true, reject: false };
  const run = execa(process.execPath, ['test/chaos/chaos.js', ...flags], options);
  onTestFinished(async () => {
    run.kill('SIGINT');
    await run;
  });
  return { run, folder };
}

/** The processes of a run, which all inherit its TMPDIR. */
async function processesIn(folder) {
  const search = 'grep -lsxzF "$0" /proc/[0-9]*/environ';
  return (await execa('sh', ['-c', search, `TMPDIR=${folder}`], { reject: false, lines: true })).stdout;
}

function needChaos(context) {
  const lacking = lacks();
  need(context, !lacking, lacking);
}

test('the domain keeps its guarantees through every kind of fault', { timeout: 900_000 }, async (context) => {
  needChaos(context);
  const { run, folder } = chaos(['--faults', '22', '--round', '11', '--seed', '1']);
  const { exitCode, all } = await run;
  expect(exitCode, all).toBe(0);
  expect(all).toMatch(/^faults +22$/m);
  expect(readdirSync(folder)).toEqual([]);
});

test('Ctrl-C ends a run, and leaves no process and no file', { timeout: 300_000 }, async (context) => {
  needChaos(context);
  const { run, folder } = chaos(['--seed', '1']);
  const appLog = () => readFileSync(join(folder, readdirSync(folder)[0], 'app.log'), 'utf8');
  await expect.poll(appLog, { timeout: 240_000 }).toContain('"up"');
  expect((await processesIn(folder)).length).toBeGreaterThan(8);

  run.kill('SIGINT');
  expect(await run).toMatchObject({ exitCode: 130, all: expect.stringContaining('Interrupted.') });
  expect(await processesIn(folder)).toEqual([]);
  expect(readdirSync(folder)).toEqual([]);
});

test('a run says what it lacks, and what is wrong with an option', async () => {
  expect(await chaos([], { PATH: '/nowhere' }).run).toMatchObject({
    exitCode: 2,
    all: expect.stringContaining('the command ip (package iproute2), the command nft (package nftables)'),
  });
  expect(await chaos(['--faults', 'many']).run).toMatchObject({
    exitCode: 2,
    all: expect.stringContaining('--faults takes a whole number from 1 to 10000, not "many".'),
  });
});
