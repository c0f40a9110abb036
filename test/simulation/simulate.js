import { availableParallelism } from 'node:os';
import { parseArgs } from 'node:util';
import { describeFailure, seedsFrom, simulate } from './runner.js';

const USAGE = `Usage: npm run simulate -- [OPTION...]
  --seeds N  how many seeds to run (1000)
  --from S   the first of them (1)
  --jobs J   in how many threads (one for each core)
  --seed S   replay this one seed, and print its trace`;
const FAILURES_SHOWN = 20;

const { seed, seeds: count = 1000, from = 1, jobs = availableParallelism() } = readOptions();
const isReplay = seed !== undefined;
const seeds = isReplay ? [seed] : seedsFrom(from, count);
const started = performance.now();
const { counts, failures, traces } = await simulate({
  seeds,
  jobs: Math.min(jobs, seeds.length),
  traced: isReplay,
});
const seconds = (performance.now() - started) / 1000;

const tally = Object.keys(counts)
  .sort()
  .map((situation) => `${String(counts[situation]).padStart(9)}  ${situation}`);
console.log(`${(isReplay ? traces : tally).join('\n')}\n`);
for (const failure of failures.slice(0, FAILURES_SHOWN)) console.log(describeFailure(failure));
console.log(`${seeds.length - failures.length} of ${seeds.length} passed, in ${seconds.toFixed(1)} s.`);
process.exitCode = failures.length > 0 ? 1 : 0;

function readOptions() {
  const text = { type: 'string' };
  try {
    const { values } = parseArgs({ options: { seeds: text, from: text, jobs: text, seed: text } });
    return Object.fromEntries(Object.entries(values).map(([name, value]) => [name, numberOf(name, value)]));
  } catch (error) {
    console.error(`${error.message}\n${USAGE}`);
    process.exit(2);
  }
}

function numberOf(name, value) {
  if (/^[1-9]\d{0,8}$/.test(value)) return Number(value);
  throw new Error(`--${name} takes a whole number from 1 up, not '${value}'.`);
}
