// The bundle's entry point: runs a share of the seeds, and posts what came of them.
import { parentPort, workerData } from 'node:worker_threads';
import { runSeed } from './seed.ts';

void runShare(workerData).then((result) => parentPort.postMessage(result));

async function runShare({ seeds, traced, until }) {
  // Refusals are many, and their stacks would take much of the time.
  if (!traced) Error.stackTraceLimit = 0;
  const result = { counts: {}, failures: [], traces: [] };
  for (const seed of seeds) {
    const lines = traced ? [] : undefined;
    const violation = await runSeed(seed, result.counts, lines);
    if (lines) result.traces.push(lines.join('\n'));
    if (violation) result.failures.push({ seed, ...violation });
    if (until && violation?.check === until) break;
  }
  return result;
}
