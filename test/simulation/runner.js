import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { Worker } from 'node:worker_threads';
import { build } from 'esbuild';

const ROOT = new URL('../../', import.meta.url);

/**
 * Runs seeds in `jobs` threads. `until` names a check whose first failure ends a thread's run, and
 * `sabotage` a piece of the product's source to be replaced for this run.
 */
export async function simulate({ seeds, jobs = 1, traced = false, until, sabotage }) {
  const code = await bundle(sabotage);
  const shares = Array.from({ length: jobs }, (_, job) => seeds.filter((_, index) => index % jobs === job));
  const results = await Promise.all(shares.map((share) => runThread(code, { seeds: share, traced, until })));
  const counts = {};
  for (const [situation, count] of results.flatMap((result) => Object.entries(result.counts))) {
    counts[situation] = (counts[situation] ?? 0) + count;
  }
  const failures = results.flatMap((result) => result.failures).sort((a, b) => a.seed - b.seed);
  return { counts, failures, traces: results.flatMap((result) => result.traces) };
}

export function seedsFrom(first, count) {
  return Array.from({ length: count }, (_, index) => first + index);
}

export function describeFailure({ seed, check, message }) {
  return `Seed ${seed} fails the check ${check}: ${message}\n  Replay it: npm run simulate -- --seed ${seed}`;
}

async function runThread(code, workerData) {
  const worker = new Worker(code, {
    eval: true,
    workerData,
    resourceLimits: { maxYoungGenerationSizeMb: 96 },
  });
  const [result] = await once(worker, 'message');
  await worker.terminate();
  return result;
}

async function bundle(sabotage) {
  const { outputFiles } = await build({
    entryPoints: [fileURLToPath(new URL('worker.ts', import.meta.url))],
    bundle: true,
    write: false,
    platform: 'node',
    target: 'node20',
    logLevel: 'silent',
    define: { 'import.meta.url': JSON.stringify(import.meta.url) },
    plugins: sabotage ? [rewriting(sabotage)] : [],
  });
  return outputFiles[0].text;
}

function rewriting({ file, from, to }) {
  const target = fileURLToPath(new URL(file, ROOT));
  return {
    name: 'sabotage',
    setup(bundler) {
      bundler.onLoad({ filter: /\.ts$/ }, async ({ path }) => {
        if (path !== target) return undefined;
        const parts = (await readFile(path, 'utf8')).split(from);
        if (parts.length !== 2) throw new Error(`${file} must have this exactly once: ${from}`);
        return { contents: parts.join(to), loader: 'ts' };
      });
    },
  };
}
