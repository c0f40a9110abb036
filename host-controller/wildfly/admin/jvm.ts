import { randomUUID } from 'node:crypto';
import { rm } from 'node:fs/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { Refusal } from '../../../shared/errors.ts';
import type { Installation, ServerFolders } from '../../../shared/spec/server-spec.ts';
import { checkLaunch } from '../../process/launch/check.ts';
import type { Environment } from '../../process/launch/environment.ts';
import { ProcessGroup } from '../../process/system/group.ts';
import { factsOf } from '../../process/system/processes.ts';
import { Connection } from '../connection.ts';
import { step } from '../differences.ts';
import { configurationFolder, furnish } from '../folder.ts';
import { READ_TIME } from '../jvm.ts';
import { launchOf } from '../launch.ts';

export interface AdminLaunch {
  readonly profile: string;
  readonly installation: Installation;
  readonly folders: ServerFolders;
  readonly properties: Readonly<Record<string, string>>;
  readonly variables: Environment;
  readonly xml: string;
}

const BOOT_TIME = 300_000;
const POLL_INTERVAL = 100;
const OUTPUT_KEPT = 64 * 1024;
const LINES_SHOWN = 15;

/** It lives for minutes and does little, so a quick start counts for more than speed. */
const OPTIONS = ['-XX:TieredStopAtLevel=1', '-Djava.awt.headless=true', '-Djava.net.preferIPv4Stack=true'];

/** The kernel closes the controller's end of standard input however the controller ends. The JVM goes with it. */
const LIFELINE =
  'exec 3<&0; (read -r _ <&3; kill -s KILL 0) >/dev/null 2>&1 & exec "$@" </dev/null 3<&- 2>&1';

/** One run of an admin-only server. It has nothing worth saving, so it is only ever killed. */
export class AdminJvm {
  readonly connection: Connection;
  #output = '';
  #hasEnded = false;

  private constructor(
    private readonly group: ProcessGroup,
    private readonly folders: ServerFolders,
  ) {
    this.connection = new Connection(group, configurationFolder(folders));
  }

  /** Resolves once it answers. Rejects with the cause, and leaves nothing behind. */
  static async start(server: AdminLaunch, signal: AbortSignal): Promise<AdminJvm> {
    const { profile, folders, xml } = server;
    const jvm = { options: OPTIONS, environment: {}, maxHeapSize: '512m' };
    const launch = await launchOf({ ...server, title: `Admin:${profile}`, jvm, startMode: 'admin-only' });
    checkLaunch(launch);
    await rm(folders.base, { recursive: true, force: true });
    await furnish(folders, xml);
    const { execa } = await import('execa');
    signal.throwIfAborted();
    const child = execa('/bin/sh', ['-c', LIFELINE, 'sh', ...launch.command], {
      cwd: launch.folder,
      env: Object.fromEntries(launch.environment),
      stdio: ['pipe', 'pipe', 'ignore'],
      extendEnv: false,
      detached: true,
      buffer: false,
      reject: false,
    });
    const { pid } = child;
    if (pid === undefined) throw new Refusal((await child).originalMessage ?? 'the system gave no reason');
    const group = new ProcessGroup({ pid, startTime: factsOf(pid)?.startTime ?? 0 }, randomUUID());
    const started = new AdminJvm(group, folders);
    child.stdout.setEncoding('utf8').on('data', (text: string) => {
      started.#output = (started.#output + text).slice(-OUTPUT_KEPT);
    });
    void child.then(() => (started.#hasEnded = true));
    try {
      await started.#untilUp(signal);
      return started;
    } catch (error) {
      await started.end();
      throw error;
    }
  }

  get hasEnded(): boolean {
    return this.#hasEnded;
  }

  async end(): Promise<void> {
    this.group.signal('SIGKILL');
    await this.group.gone();
    await rm(this.folders.base, { recursive: true, force: true }).catch(() => undefined);
  }

  async #untilUp(signal: AbortSignal): Promise<void> {
    const question = step([], 'read-attribute', { name: 'server-state' });
    const deadline = performance.now() + BOOT_TIME;
    while (performance.now() < deadline) {
      signal.throwIfAborted();
      if (this.#hasEnded) throw new Refusal(`it ended during its boot.${this.#lastLines()}`);
      const state = await this.connection.run(question, READ_TIME).catch(() => 'starting');
      if (state !== 'starting' && state !== 'stopping') return;
      await sleep(POLL_INTERVAL);
    }
    throw new Refusal(`it had not booted after ${BOOT_TIME / 1000} s.${this.#lastLines()}`);
  }

  #lastLines(): string {
    const lines = this.#output
      .split('\n')
      .filter((line) => !/^(\s*$|\s+at |\s+\.\.\. \d|Picked up )/.test(line));
    return lines
      .slice(-LINES_SHOWN)
      .map((line) => `\n  | ${line.slice(0, 500)}`)
      .join('');
  }
}
