import { randomUUID } from 'node:crypto';
import { closeSync } from 'node:fs';
import type { Logger } from 'pino';
import { Refusal } from '../../shared/errors.ts';
import type { DeploymentSpec } from '../../shared/spec/server-spec.ts';
import type { OutputLog } from '../servers/output/output-log.ts';
import type { Rotation } from '../servers/rotation.ts';
import type { ContentSources } from './content/content.ts';
import { checkCarried, checkGuestsOpened } from './guests.ts';
import { requireFreePort } from './health/port.ts';
import { checkLaunch } from './launch/check.ts';
import { bindingOf, type Environment, withheldNames } from './launch/environment.ts';
import { handedOver } from './launch/handover.ts';
import { makeWorkspace } from './launch/jars/workspace.ts';
import type { Launch } from './launch/launch.ts';
import { furnish, loadSpawn, type Spawned } from './launch/spawn.ts';
import { enabled, fingerprintOf, launchIn, open, type ProcessPlan } from './plan.ts';
import type { Records } from './records.ts';
import { checkStages } from './stages/staged-spec.ts';
import type { Strays } from './strays.ts';

/** What all the servers of one host share. */
export interface Host extends ContentSources {
  readonly environment: Environment;
  readonly records: Records;
  readonly strays: Strays;
  readonly log: Logger;
  /** One object for each server. */
  rotation(server: string): Rotation;
}

/** A launch for which everything is in place. */
export interface Readied {
  readonly token: string;
  /** Where its output will start. */
  readonly position: number;
  spawn(): Spawned;
}

/** Does all that comes before a spawn. Resolves to nothing for a library or a guest, which has no process. */
export async function ready(
  plan: ProcessPlan,
  deployment: DeploymentSpec,
  host: Host,
  output: OutputLog,
): Promise<Readied | undefined> {
  const { spec } = plan;
  await open(plan, deployment, host);
  // Any of the others may be a library, a guest or a hollow JAR. One that cannot be opened reports that itself.
  const unopened = enabled(spec).filter(({ name }) => !plan.contents.has(name));
  await Promise.allSettled(unopened.map((other) => open(plan, other, host)));
  checkGuestsOpened(plan, deployment);
  const launch = checkedLaunch(plan, deployment, host);
  if (!launch) return undefined;

  const [spawn] = await Promise.all([loadSpawn(), furnish(spec)]);
  const { binding = bindingOf(spec, deployment), claims = [], workspace } = launch.fitting ?? {};
  for (const claim of binding ? [binding, ...claims] : claims) await requireFreePort(claim);
  if (workspace) await makeWorkspace(workspace, spec);
  const handed = await handedOver(launch, spec, deployment.name);
  const withheld = withheldNames(spec).join(', ');
  if (withheld)
    host.log.warn(`${spec.name} does not get these as variables, whose names are reserved: ${withheld}`);

  const token = host.records.tokenPrefix + `${fingerprintOf(plan, deployment.name)}.${randomUUID()}`;
  return {
    token,
    position: await output.position(spec.folders.log),
    spawn: () => {
      const descriptor = output.open(spec.folders.log);
      try {
        return spawn(handed, token, descriptor);
      } finally {
        closeSync(descriptor);
      }
    },
  };
}

export function checkedLaunch(plan: ProcessPlan, deployment: DeploymentSpec, host: Host): Launch | undefined {
  checkCarried(plan, deployment);
  const content = plan.contents.get(deployment.name);
  const stages = enabled(plan.spec).map(({ name }) => plan.contents.get(name)?.stages);
  if (content?.start.kind !== 'library') checkStages(plan.spec, content?.stages, stages, host.environment);
  const launch = launchIn(plan, deployment, host.environment);
  if (!launch) return undefined;
  const { binding } = deployment.process;
  if (binding !== undefined && !bindingOf(plan.spec, deployment)) {
    throw new Refusal(
      `the socket binding group ${plan.spec.sockets.group} has no binding named ${binding}. ` +
        "Add one, or set socket-binding or listens=false in the profile's runtime subsystem",
    );
  }
  checkLaunch(launch);
  return launch;
}
