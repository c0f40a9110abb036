import type { Standing } from '../servers/driver.ts';
import { fingerprintOf, processesOf, type ProcessPlan } from './plan.ts';
import type { LaunchRecord, ServerRecord } from './record.ts';
import type { Records } from './records.ts';
import type { Stray } from './strays.ts';
import { ProcessGroup } from './system/group.ts';
import {
  factsOf,
  type Identity,
  isAlive,
  liveProcesses,
  type ProcessFacts,
  tokenOf,
} from './system/processes.ts';

export interface Survivor {
  readonly launch: LaunchRecord;
  readonly group: ProcessGroup;
}

/** A server that an earlier controller has left a record of. */
export interface Orphan {
  readonly name: string;
  /** Absent where it was being stopped. */
  readonly standing: Standing<ProcessPlan> | undefined;
  readonly survivors: readonly Survivor[];
  /** Whether a process of its running plan died while no controller watched. */
  readonly crashed: boolean;
}

/** The processes that carry a token, oldest first. */
type Bearers = readonly [ProcessFacts, ...ProcessFacts[]];

/** What is found of a host's processes. A token leaves `unclaimed` once it has been accounted for. */
interface Search {
  readonly prefix: string;
  readonly unclaimed: Map<string, Bearers>;
  readonly strays: Stray[];
}

/** Finds the servers to take over, and every other process of this host, which must end so that nothing runs twice. */
export async function findOrphans(records: Records): Promise<{ orphans: Orphan[]; strays: Stray[] }> {
  const loaded = await records.load();
  const { tokenPrefix: prefix } = records;
  const search: Search = { prefix, unclaimed: bearersByToken(prefix), strays: [] };
  const orphans = [...loaded].map(([name, record]) => orphanOf(name, record, search));
  const unknown = [...search.unclaimed].map(([token, [oldest]]) => ({
    group: new ProcessGroup(oldest, token),
  }));
  return { orphans, strays: [...search.strays, ...unknown] };
}

function orphanOf(name: string, { standing, launches }: ServerRecord, search: Search): Orphan {
  const survivors = new Map<string, Survivor>();
  const dead = new Set<string>();
  const processes = standing ? processesOf(standing.running.spec) : [];
  for (const launch of launches) {
    const bearers = search.unclaimed.get(launch.token);
    search.unclaimed.delete(launch.token);
    const leader = leaderOf(launch, bearers);
    const deployment = processes.find((process) => process.name === launch.deployment);
    const isWanted = deployment && !launch.retiring;
    if (leader && isWanted) {
      survivors.set(launch.deployment, { launch, group: new ProcessGroup(leader, launch.token) });
      continue;
    }
    if (isWanted && launch.leader) dead.add(launch.deployment);
    const head = leader ?? (bearers && headOfRemains(launch, bearers));
    const stopTimeout = deployment?.process.stopTimeout;
    if (head)
      search.strays.push({ group: new ProcessGroup(head, launch.token), server: name, launch, stopTimeout });
  }
  for (const deployment of processes) {
    const found =
      standing && !survivors.has(deployment.name) && unrecorded(standing, deployment.name, search);
    if (found) survivors.set(deployment.name, found);
  }
  const crashed = [...dead].some((deployment) => !survivors.has(deployment));
  return { name, standing, survivors: [...survivors.values()], crashed };
}

function leaderOf({ leader }: LaunchRecord, bearers: Bearers | undefined): Identity | undefined {
  if (!leader) return bearers && sessionLeader(bearers);
  return isAlive(leader) && factsOf(leader.pid)?.session === leader.pid ? leader : undefined;
}

function sessionLeader([{ pid, session, startTime }]: Bearers): Identity | undefined {
  return session === pid ? { pid, startTime } : undefined;
}

/** A bearer in a dead leader's session proves that the session is still the launch's, with all who are in it. */
function headOfRemains({ leader }: LaunchRecord, bearers: Bearers): Identity {
  return leader && bearers.some(({ session }) => session === leader.pid) ? leader : bearers[0];
}

/** A process that was started while its record could not be written. Its token tells what it runs. */
function unrecorded(
  standing: Standing<ProcessPlan>,
  deployment: string,
  search: Search,
): Survivor | undefined {
  const start = `${search.prefix}${fingerprintOf(standing.running, deployment)}.`;
  for (const [token, bearers] of [...search.unclaimed].reverse()) {
    const leader = token.startsWith(start) && sessionLeader(bearers);
    if (!leader) continue;
    search.unclaimed.delete(token);
    const unknown = { startedAt: standing.startedAt, position: 0, healthy: false, restarts: 0 };
    const launch = { ...unknown, deployment, token, leader, retiring: false };
    return { launch, group: new ProcessGroup(leader, token) };
  }
  return undefined;
}

function bearersByToken(prefix: string): Map<string, Bearers> {
  const bearers = new Map<string, Bearers>();
  for (const facts of liveProcesses().sort((a, b) => a.startTime - b.startTime || a.pid - b.pid)) {
    const token = tokenOf(facts.pid);
    if (!token?.startsWith(prefix)) continue;
    const older = bearers.get(token);
    bearers.set(token, older ? [...older, facts] : [facts]);
  }
  return bearers;
}
