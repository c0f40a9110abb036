// What makes a master's parts a standalone server.
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { StandaloneManagement } from '../../domain-controller/standalone/management.ts';
import { Deployer } from '../../domain-controller/standalone/scanner/deployer.ts';
import { Scanners } from '../../domain-controller/standalone/scanner/scanners.ts';
import { StandaloneStore } from '../../domain-controller/standalone/store.ts';
import type { Store } from '../../domain-controller/store/store.ts';
import { SYSTEM_CLOCK } from '../../shared/clock.ts';
import { messageOf } from '../../shared/errors.ts';
import type { Management, Page } from '../../shared/management/management.ts';
import type { Resource } from '../../shared/model/resource.ts';
import type { HostSettings } from '../../shared/spec/controller-settings.ts';
import { SERVER_NAME } from '../../shared/standalone/names.ts';
import { hostOf, settingsOf } from '../../shared/standalone/own-host.ts';
import { serverIn } from '../../shared/standalone/projection.ts';
import { resolvedServer } from '../../shared/standalone/resolved-server.ts';
import type { Parts } from '../controller/parts.ts';
import type { HostFile, Setup } from '../controller/setup.ts';
import type { Station } from '../controller/station.ts';
import { askJvm, isProbe, unavailable } from './probes.ts';

export function standaloneStore(
  { folders, machine }: Setup,
  { log }: Station,
): (saved: Store) => Promise<Store> {
  return (saved) => StandaloneStore.open({ saved, path: join(folders.data, 'scanned.json'), machine, log });
}

export class Attachment {
  readonly management: Management;
  /** Where the scanners send their changes. */
  scans: Management;
  readonly #scanners: Scanners;
  /** For each domain, whether the controller would start otherwise from it. */
  readonly #differs = new WeakMap<Resource, boolean>();
  readonly #atBoot: readonly [Resource, HostSettings];

  constructor(
    private readonly setup: Setup,
    private readonly station: Station,
    private readonly parts: Parts,
    { file, settings }: HostFile,
  ) {
    const { management: domain } = parts.domain;
    this.scans = domain;
    const deployer = new Deployer({ execute: (...given) => this.scans.execute(...given) }, () =>
      serverIn(parts.store.current().tree),
    );
    const scanners = new Scanners({
      deployer,
      machine: setup.machine,
      clock: SYSTEM_CLOCK,
      log: station.log,
    });
    const environment = {
      'launch-type': 'STANDALONE',
      'server-name': resolvedServer(deployer.server(), setup.machine).name,
      'config-file': file.origin.main,
      'content-dir': setup.folders.content,
      'deploy-dir': setup.folders.content,
    };
    this.management = new StandaloneManagement({
      domain,
      environment,
      scanners,
      wildfly: () => this.#wildfly(),
      openPage: (path, accept) => this.#probe(path, accept),
    });
    this.#scanners = scanners;
    this.#atBoot = [file.tree, settings];
  }

  /** The first scans are a part of the start. */
  get isStarting(): boolean {
    return !this.setup.adminOnly && this.#scanners.isStarting;
  }

  get needsReload(): boolean {
    const { tree } = this.parts.store.current();
    const [server, { machine }] = [serverIn(tree), this.setup];
    const differs =
      this.#differs.get(tree) ??
      !isDeepStrictEqual(
        [hostOf(server, machine, this.setup.suspended), settingsOf(server, machine)],
        this.#atBoot,
      );
    this.#differs.set(tree, differs);
    return differs || this.#isBehind();
  }

  start(): void {
    const { adminOnly, suspended } = this.setup;
    if (adminOnly) return;
    const starting = suspended ? this.parts.host.fleet.start(SERVER_NAME, false, 'suspend') : undefined;
    starting?.catch((error: unknown) => this.station.log.error(messageOf(error)));
    this.#scanners.start();
  }

  retire(): void {
    this.#scanners.close();
  }

  /** WildFly knows nothing of what the first scans have yet to deploy, and would say that it is ready. */
  #probe(path: string, accept: string | undefined): Promise<Page> | undefined {
    const { spec, jvm } = this.parts.host.fleet.status(SERVER_NAME);
    if (!isProbe(path) || spec?.runtime === 'process') return undefined;
    const isEarly = this.isStarting && /^\/health(?!\/live)/.test(path);
    return isEarly ? Promise.resolve(unavailable('The server is starting.')) : askJvm(jvm?.pid, path, accept);
  }

  #isBehind(): boolean {
    const { state, restartRequired, jvm } = this.parts.host.fleet.status(SERVER_NAME);
    return state === 'started' && (restartRequired || jvm?.processState?.endsWith('-required') === true);
  }

  #wildfly(): 'current' | 'behind' | undefined {
    const { state, jvm } = this.parts.host.fleet.status(SERVER_NAME);
    if (state !== 'started' || !jvm) return undefined;
    return this.#isBehind() ? 'behind' : 'current';
  }
}
