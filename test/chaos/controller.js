import { spawn } from 'node:child_process';
import { closeSync, openSync } from 'node:fs';
import { join } from 'node:path';
import { Stuck, waitFor } from './clock.js';
import { HOME, PASSWORD } from './configuration.js';
import { addressOf, HEARTBEAT } from './layout.js';
import { childrenOf, signal, statusOf } from './proc.js';

/** One host's `domain.sh`, and the controller that it runs. */
export class Controller {
  #launcher;

  /** `fail` hears of a launcher that ends on its own. */
  constructor(host, folder, network, fail) {
    Object.assign(this, { host, folder, network, fail });
  }

  launch() {
    const { host } = this;
    const [command, ...words] = [...this.network.enter(host), join(HOME, 'bin/domain.sh'), ...this.#flags()];
    const output = openSync(join(this.folder, `${host}.log`), 'a');
    this.#launcher = spawn(command, words, {
      detached: true,
      stdio: ['ignore', output, output],
      env: { ...process.env, REEVE_SECRET: btoa(PASSWORD) },
    });
    closeSync(output);
    this.#launcher.on('exit', (code, signal) =>
      this.fail(new Stuck(`The domain.sh of ${host} ended on its own, with ${signal ?? `code ${code}`}.`)),
    );
  }

  /** Waits where the launcher is between two controllers. */
  pid() {
    return waitFor(`domain.sh to start the controller of ${this.host}`, () => this.#controllers()[0]);
  }

  async kill() {
    await end(await this.pid());
  }

  async killWithLauncher() {
    const pid = await this.pid();
    this.#launcher.removeAllListeners('exit');
    await Promise.all([end(this.#launcher.pid), end(pid)]);
  }

  #controllers() {
    return childrenOf(this.#launcher.pid, 'domain.cjs');
  }

  #flags() {
    const { host } = this;
    const role =
      host === 'master'
        ? Object.entries(HEARTBEAT).map(([name, value]) => `-Djboss.as.domain.ping.${name}=${value}`)
        : [`--master-address=${addressOf('master')}`];
    return [
      `-Djboss.domain.base.dir=${join(this.folder, host)}`,
      `-Djboss.host.name=${host}`,
      `-b=${addressOf(host)}`,
      `-bmanagement=${addressOf(host)}`,
      ...role,
    ];
  }
}

function end(pid) {
  signal(pid, 'SIGKILL');
  return waitFor(`process ${pid} to die`, () => !statusOf(pid));
}
