import { join } from 'node:path';
import { execa } from 'execa';
import { expect, onTestFinished } from 'vitest';
import { HOME } from '../../shared/installation.ts';

export const bin = (name) => join(HOME, 'bin', name);

/** Runs `domain.sh` until the test ends. */
export function launch(flags, options = {}) {
  const child = execa(bin('domain.sh'), flags, { all: true, reject: false, stdin: 'ignore', ...options });
  let output = '';
  child.all.on('data', (data) => (output += data));
  const controller = {
    pid: child.pid,
    output: () => output,
    /** Not a promise itself, so that a controller can be returned from an async function. */
    exited: () => child.then(({ exitCode }) => exitCode),
    signal: (name) => process.kill(child.pid, name),
    says: (text) => expect.poll(() => output, { interval: 20 }).toContain(text),
    stop() {
      if (child.exitCode === null && child.signalCode === null) controller.signal('SIGINT');
      return controller.exited();
    },
  };
  onTestFinished(async ({ task }) => {
    await controller.stop();
    if (task.result?.state === 'fail') console.log(`domain.sh ${flags.join(' ')}\n${output}`);
  });
  return controller;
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
