import { Keeper } from '../../host-controller/backup/keeper.ts';
import { Masters, textAt } from '../../host-controller/backup/masters.ts';
import { pause, SYSTEM_CLOCK } from '../../shared/clock.ts';
import type { SessionOptions } from '../../shared/rpc/session.ts';
import type { HostSettings } from '../../shared/spec/controller-settings.ts';
import { CachedBoot } from './cached-boot.ts';
import { masterTargets } from './master-targets.ts';
import type { Parts } from './parts.ts';
import { copyPath, finishPromotion, keepsCopy } from './promotion.ts';
import type { Setup } from './setup.ts';
import type { Station } from './station.ts';

/** How long an address may stay silent before a host does without it. */
const PATIENCE = 5000;

export interface Backup {
  /** Every address of the master has been tried in vain, once more. */
  masterUnreachable(): void;
  close(): Promise<void>;
}

/** Keeps a slave's copy of the domain, and boots from it where the flags say so. */
export async function openBackup(
  setup: Setup,
  station: Station,
  { host, domainFile }: Parts,
  { master }: HostSettings,
): Promise<Backup | undefined> {
  const { flags, folders } = setup;
  const { content, log } = station;
  if (domainFile) await finishPromotion(setup, domainFile, log);
  if (!master || !keepsCopy(flags)) return undefined;

  const targets = masterTargets(master, setup, log).map((target) => ({ ...target, timeout: PATIENCE }));
  const source = new Masters(targets, content);
  const keeper = new Keeper({ path: copyPath(folders), source, content, clock: SYSTEM_CLOCK, log });
  const cachedBoot = flags.cachedDc ? new CachedBoot(setup, station, host) : undefined;
  const search = new AbortController();

  host.onDomain = (domain) => {
    search.abort();
    host.supply.expectsMaster = true;
    keeper.offer({ ...domain, epoch: host.registration().epoch });
  };
  if (cachedBoot) void hasMaster(targets, search).then((found) => found || cachedBoot.attempt());
  return {
    masterUnreachable() {
      keeper.interrupt();
      cachedBoot?.attempt();
    },
    async close() {
      cachedBoot?.close();
      search.abort();
      await keeper.close();
    },
  };
}

/** The link waits out one silent address after another, which is too long for servers that are down. */
function hasMaster(targets: readonly SessionOptions[], search: AbortController): Promise<boolean> {
  void pause(SYSTEM_CLOCK, PATIENCE, search.signal).then(() => search.abort());
  const answers = targets.map((target) => textAt(target, search.signal));
  return Promise.any(answers).then(Boolean, () => false);
}
