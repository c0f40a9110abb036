// Usage: npm run chaos -- [--faults N] [--seed S] [--round N] [--keep].
import { spawn } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { EXIT } from './exit-codes.js';
import { lacks } from './needs.js';

const USAGE = `Usage: npm run chaos -- [OPTION...]
  --faults N  how many faults to inflict (200)
  --round N   after how many the domain is left to converge (25)
  --seed S    the number that decides the faults and the writes (a random one)
  --keep      keep the logs of a run that passes too`;

const options = readOptions();
const lacking = lacks();
if (lacking) refuse(`The chaos run needs ${lacking}.`);

const folder = mkdtempSync(join(tmpdir(), 'reeve-chaos-'));
const code = await runIsolated({ ...options, folder });
if (options.keep || (code !== EXIT.passed && code !== EXIT.interrupted)) console.log(`Logs: ${folder}`);
else rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
process.exitCode = code;

/**
 * The run gets a network and process ids of its own. When it ends, however it ends, the kernel kills
 * every process that it started, and its namespaces go with them.
 */
async function runIsolated(settings) {
  const namespaces = ['--net', '--pid', '--fork', '--mount-proc', '--kill-child'];
  // Process 1 inherits the servers of a killed controller. A shell reaps them, and Node would not.
  const init = ['sh', '-c', '"$@"; exit $?', 'sh'];
  const run = [process.execPath, fileURLToPath(new URL('run.js', import.meta.url)), JSON.stringify(settings)];
  const child = spawn('unshare', [...namespaces, ...init, ...run], {
    detached: true,
    stdio: ['pipe', 'inherit', 'inherit'],
  });
  // The run ends with its input, so it ends even if this process is killed.
  for (const signal of ['SIGINT', 'SIGTERM', 'SIGHUP']) process.on(signal, () => child.stdin.destroy());
  const [code] = await once(child, 'exit');
  return code ?? EXIT.violated;
}

function readOptions() {
  try {
    const { values } = parseArgs({
      options: {
        faults: { type: 'string', default: '200' },
        round: { type: 'string', default: '25' },
        seed: { type: 'string', default: String(randomInt(1_000_000)) },
        keep: { type: 'boolean' },
        help: { type: 'boolean', short: 'h' },
      },
    });
    if (values.help) {
      console.log(USAGE);
      process.exit(0);
    }
    return {
      faults: wholeNumber(values, 'faults', 1, 10_000),
      round: wholeNumber(values, 'round', 1, 10_000),
      seed: wholeNumber(values, 'seed', 0, Number.MAX_SAFE_INTEGER),
      keep: values.keep,
    };
  } catch (error) {
    return refuse(`${error.message}\n${USAGE}`);
  }
}

function wholeNumber(values, name, least, most) {
  const number = /^\d+$/.test(values[name]) ? Number(values[name]) : NaN;
  if (number >= least && number <= most) return number;
  throw new Error(`--${name} takes a whole number from ${least} to ${most}, not "${values[name]}".`);
}

function refuse(message) {
  console.error(message);
  process.exit(EXIT.refused);
}
