// Usage: npm run bench -- WILDFLY-HOME. See docs/performance.md.
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { product } from './product.js';

const ROUNDS = 5;
const COMMANDS_PER_ROUND = 3;
const IDLE_SECONDS = 10;
const WORK = {
  start: 'launch a master until it answers (ms)',
  cli: 'one CLI command, whole process (ms)',
  primary: 'an idle master, resident (MiB)',
  secondary: 'an idle slave, resident (MiB)',
};

const wildfly = resolve(process.argv[2] ?? '');
if (!existsSync(join(wildfly, 'jboss-modules.jar'))) {
  console.error('Name an unpacked WildFly, 27 or later: npm run bench -- WILDFLY-HOME');
  process.exit(1);
}

const folder = mkdtempSync(join(tmpdir(), 'reeve-bench-'));
const homes = { WildFly: wildfly, Reeve: fileURLToPath(new URL('../..', import.meta.url)) };
const samples = { WildFly: [], Reeve: [] };
try {
  // The first round warms the disk cache and is dropped. The products take turns, so drift hits both.
  for (let round = 0; round <= ROUNDS; round++) {
    for (const [name, home] of Object.entries(homes)) {
      console.error(`round ${round} of ${ROUNDS}: ${name}`);
      const sample = await measure(
        product(home, join(wildfly, 'domain/configuration'), join(folder, `${name}-${round}`)),
      );
      if (round > 0) samples[name].push(sample);
    }
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}

console.log('| work | WildFly | Reeve | ratio |\n| --- | --- | --- | --- |');
for (const [key, work] of Object.entries(WORK)) {
  const [peer, ours] = Object.values(samples).map((all) => summary(all.flatMap((sample) => sample[key])));
  console.log(`| ${work} | ${peer.text} | ${ours.text} | ${(peer.median / ours.median).toFixed(1)} |`);
}

async function measure({ start, cli }) {
  const running = [];
  try {
    const sample = { start: await timed(async () => running.push(await start('primary'))), cli: [] };
    running.push(await start('secondary'));
    await sleep(IDLE_SECONDS * 1000);
    [sample.primary, sample.secondary] = running.map((controller) => controller.residentMegabytes());
    for (let count = 0; count < COMMANDS_PER_ROUND; count++) {
      sample.cli.push(await timed(() => cli('/server-group=main-server-group:read-attribute(name=profile)')));
    }
    return sample;
  } finally {
    for (const controller of running.reverse()) await controller.stop();
  }
}

async function timed(work) {
  const began = performance.now();
  await work();
  return performance.now() - began;
}

function summary(values) {
  const sorted = values.toSorted((a, b) => a - b);
  const median = sorted[Math.floor(sorted.length / 2)];
  return { median, text: `${median.toFixed(0)} (${sorted[0].toFixed(0)} to ${sorted.at(-1).toFixed(0)})` };
}
