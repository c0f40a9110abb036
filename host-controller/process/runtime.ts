import { join, resolve } from 'node:path';
import type { Logger } from 'pino';
import { messageOf } from '../../shared/errors.ts';
import { Rotation } from '../servers/rotation.ts';
import type { Runtime } from '../servers/runtime.ts';
import { ServerDriver } from '../servers/server-driver.ts';
import { DrivenServer } from '../servers/server.ts';
import { findOrphans } from './adoption.ts';
import { Unpacked } from './content/unpacked.ts';
import type { Environment } from './launch/environment.ts';
import type { Host } from './launcher.ts';
import type { ProcessPlan } from './plan.ts';
import { checkPorts } from './port-claims.ts';
import { Records } from './records.ts';
import { Strays } from './strays.ts';

export interface ProcessRuntimeOptions {
  readonly dataFolder: string;
  contentPath(hash: string): string;
  /** The controller's own, which servers inherit. */
  readonly environment: Environment;
  readonly log: Logger;
}

export interface ProcessRuntime extends Runtime {
  /** Waits until the process may exit: the records are written, and unless servers stay, no stray is left. */
  settle(keepServers: boolean): Promise<void>;
}

interface Entry {
  readonly server: DrivenServer<ProcessPlan>;
  readonly driver: ServerDriver;
}

const SWEEP_INTERVAL = 10 * 60 * 1000;

/** Runs each deployment, or each WildFly, as a process group of its own. Call `adopt` before starting any server. */
export function processRuntime(options: ProcessRuntimeOptions): ProcessRuntime {
  const { environment, log } = options;
  const dataFolder = resolve(options.dataFolder);
  const rotations = new Map<string, Rotation>();
  const host: Host = {
    environment,
    log,
    contentPath: (hash) => options.contentPath(hash),
    unpacked: new Unpacked(join(dataFolder, 'unpacked')),
    records: new Records(join(dataFolder, 'servers'), log),
    strays: new Strays(log),
    rotation(name) {
      const rotation = rotations.get(name) ?? new Rotation();
      rotations.set(name, rotation);
      return rotation;
    },
  };
  const entries = new Map<string, Entry>();
  let adoption: Promise<readonly string[]> | undefined;

  function entryOf(name: string): Entry {
    const known = entries.get(name);
    if (known) return known;
    const driver = new ServerDriver(name, host);
    const entry = { driver, server: new DrivenServer(name, driver, Date.now, host.rotation(name)) };
    entries.set(name, entry);
    return entry;
  }

  async function adopt(): Promise<readonly string[]> {
    const { orphans, strays } = await findOrphans(host.records);
    for (const stray of strays) void host.strays.end(stray).then(() => saveRecordOf(stray.server));
    for (const { name, standing, survivors, crashed } of orphans) {
      const { server, driver } = entryOf(name);
      if (server.status().state !== 'stopped') continue;
      if (!standing) {
        await driver.save();
        continue;
      }
      driver.adopt(standing, survivors);
      server.resume(standing);
      // A failure on the way back is logged and shown in the status, like any other.
      if (crashed) server.revert().catch(() => undefined);
    }
    // Only now is it known which content the survivors need.
    setInterval(sweep, SWEEP_INTERVAL).unref();
    return orphans.filter(({ standing }) => standing).map(({ name }) => name);
  }

  async function saveRecordOf(name: string | undefined): Promise<void> {
    if (name !== undefined) await entryOf(name).driver.save();
  }

  function sweep(): void {
    const isNeeded = (hash: string): boolean =>
      [...entries.values()].some(({ driver }) => driver.needs(hash));
    host.unpacked.sweep(isNeeded, Date.now()).catch((error: unknown) => {
      log.warn(`Could not remove unpacked content that is no longer used: ${messageOf(error)}`);
    });
  }

  return {
    server: (name) => entryOf(name).server,
    adopt: () => (adoption ??= adopt()),
    check: async (spec) => (spec.wildfly ? undefined : checkPorts(spec, host)),
    async settle(keepServers) {
      if (!keepServers) await host.strays.gone();
      await host.records.flush();
    },
  };
}
