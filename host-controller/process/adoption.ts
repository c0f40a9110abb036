import type { Logger } from 'pino';
import type { Standing } from '../servers/driver.ts';
import { deploymentOf, type ProcessPlan } from './plan.ts';
import type { LaunchRecord, Records } from './records.ts';
import { ProcessGroup } from './system/group.ts';
import { type Identity, isAlive, liveProcesses, type ProcessFacts, tokenOf } from './system/processes.ts';

export interface Survivor {
  readonly launch: LaunchRecord;
  readonly group: ProcessGroup;
}

/** A server that an earlier controller meant to keep running. */
export interface Orphan {
  readonly name: string;
  readonly standing: Standing<ProcessPlan>;
  readonly survivors: readonly Survivor[];
  /** Whether a process of its running plan died while no controller watched. */
  readonly crashed: boolean;
}

const STRAY_STOP_TIMEOUT = 10_000;

/** Finds the servers to take over, and ends every other process of this host, so that nothing runs twice. */
export async function findOrphans(records: Records, log: Logger): Promise<Orphan[]> {
  // Processes are listed first. A token is on disk before its process exists, so none is taken for a stray.
  const bearers = oldestBearers(records.tokenPrefix);
  const loaded = await records.load();
  const strays = new Map<string, Identity>(bearers);
  const orphans: Orphan[] = [];

  for (const [name, { standing, launches }] of loaded) {
    const survivors: Survivor[] = [];
    let crashed = false;
    for (const launch of launches) {
      const leader = leaderOf(launch, bearers.get(launch.token));
      const isWanted = standing && !launch.retiring && deploymentOf(standing.running, launch.deployment);
      if (leader && isWanted) {
        survivors.push({ launch, group: new ProcessGroup(leader, launch.token) });
        strays.delete(launch.token);
      } else if (leader) strays.set(launch.token, leader);
      else if (isWanted && launch.leader) crashed = true;
    }
    if (standing) orphans.push({ name, standing, survivors, crashed });
  }

  await Promise.all(
    [...strays].map(([token, leader]) => {
      log.warn(`Stopping pid ${leader.pid}, which is left over from a server that cannot be taken over.`);
      return new ProcessGroup(leader, token).end(STRAY_STOP_TIMEOUT);
    }),
  );
  for (const [name, { standing }] of loaded) {
    if (!standing) await records.save(name, () => ({ standing, launches: [] }));
  }
  return orphans;
}

function leaderOf({ leader }: LaunchRecord, bearer: ProcessFacts | undefined): Identity | undefined {
  if (leader) return isAlive(leader) ? leader : undefined;
  if (!bearer || bearer.session !== bearer.pid) return undefined;
  return { pid: bearer.pid, startTime: bearer.startTime };
}

function oldestBearers(prefix: string): Map<string, ProcessFacts> {
  const bearers = new Map<string, ProcessFacts>();
  for (const facts of liveProcesses().sort((a, b) => a.startTime - b.startTime)) {
    const token = tokenOf(facts.pid);
    if (token?.startsWith(prefix) && !bearers.has(token)) bearers.set(token, facts);
  }
  return bearers;
}
