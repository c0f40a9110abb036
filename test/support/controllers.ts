import { randomUUID } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { factsOf } from '../../host-controller/process/system/processes.ts';
import { HOME } from '../../shared/installation.ts';

const LONGEST_STOP = 30_000;

export const bin = (name) => join(HOME, 'bin', name);

/** Runs `domain.sh` until the test ends, and then ends whatever server its controllers left behind. */
export function launch(flags, { script = bin('domain.sh'), ...options } = {}) {
  const id = randomUUID();
  const env = { ...options.env, TEST_LAUNCH: id };
  const child = execa(script, flags, { all: true, reject: false, stdin: 'ignore', ...options, env });
  const offspring = () => bearersOf(`TEST_LAUNCH=${id}`);
  // A server that is forked and not yet executed looks like its controller, which is older.
  const nodes = () =>
    offspring()
      .filter((pid) => procFile(pid, 'cmdline').includes('/dist/domain.cjs'))
      .flatMap((pid) => factsOf(pid) ?? [])
      .sort((a, b) => a.startTime - b.startTime)
      .slice(0, 1)
      .map(({ pid }) => pid);
  let output = '';
  child.all.on('data', (data) => (output += data));
  const ended = new Promise((resolve) => child.once('exit', resolve));
  const controller = {
    /** The launcher's. */
    pid: child.pid,
    output: () => output,
    /** Not a promise itself, so that a controller can be returned from an async function. */
    exited: () => child.then(({ exitCode }) => exitCode),
    signal: (name) => process.kill(child.pid, name),
    says: (text) => expect.poll(() => output, { interval: 20 }).toContain(text),

    /** The controller's own process. Waits for one where the launcher is between two. */
    async nodePid() {
      let pid;
      await expect.poll(() => ([pid] = nodes()), { interval: 20 }).not.toEqual([]);
      return pid;
    },
    /** Kills the controller alone, so that the launcher brings it back. */
    crash: async () => killAll([await controller.nodePid()]),
    /** Kills the launcher alone, so that the controller goes on without it. */
    async orphan() {
      child.kill('SIGKILL');
      await ended;
    },
    /** Kills both, so that the host stays down. Its servers go on. */
    async kill() {
      await controller.orphan();
      // A controller that was just being started shows only after a moment.
      do await killAll(nodes());
      while (!(await Promise.race([child.then(() => true), sleep(20)])));
    },
    freeze: async () => void process.kill(await controller.nodePid(), 'SIGSTOP'),
    thaw: async () => nodes().forEach((pid) => send(pid, 'SIGCONT')),

    async stop() {
      await controller.thaw();
      const hasLauncher = child.exitCode === null && child.signalCode === null;
      for (const pid of hasLauncher ? [child.pid] : nodes()) send(pid, 'SIGINT');
      return controller.exited();
    },
  };
  onTestFinished(async ({ task }) => {
    // A test that has failed may have left a server that will not stop.
    await Promise.race([controller.stop(), sleep(LONGEST_STOP, undefined, { ref: false })]);
    await controller.kill();
    await killAll(offspring());
    if (task.result?.state === 'fail') console.log(`domain.sh ${flags.join(' ')}\n${output}`);
  });
  return controller;
}

/** Those that were started with this variable, or inherited it. */
function bearersOf(mark) {
  const pids = readdirSync('/proc').filter((name) => /^\d+$/.test(name));
  return pids.map(Number).filter((pid) => procFile(pid, 'environ').split('\0').includes(mark));
}

function procFile(pid, name) {
  try {
    return readFileSync(`/proc/${pid}/${name}`, 'latin1');
  } catch {
    return '';
  }
}

async function killAll(pids) {
  for (const pid of pids) send(pid, 'SIGKILL');
  while (pids.some((pid) => factsOf(pid)?.alive)) await sleep(10);
}

function send(pid, signal) {
  try {
    process.kill(pid, signal);
  } catch {
    // It has ended by itself.
  }
}

export function cli(port, flags, options = {}) {
  const all = ['--connect', `--controller=127.0.0.1:${port}`, ...flags];
  return execa(bin('jboss-cli.sh'), all, { all: true, reject: false, stdin: 'ignore', ...options });
}

/** What a server answers, or `nothing`. */
export function answerOf(port, path = '/') {
  return fetch(`http://127.0.0.1:${port}${path}`, { headers: { connection: 'close' } }).then(
    (response) => response.text(),
    () => 'nothing',
  );
}

export function isAlive(pid) {
  try {
    return process.kill(pid, 0);
  } catch {
    return false;
  }
}
