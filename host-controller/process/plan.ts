import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { HAPROXY } from '../../shared/spec/haproxy.ts';
import { overlayOf } from '../../shared/spec/overlays.ts';
import type { DeploymentSpec, ServerSpec } from '../../shared/spec/server-spec.ts';
import type { Plan } from '../servers/driver.ts';
import type { Trial } from '../servers/runtime.ts';
import { type Content, type ContentSources, openContent } from './content/content.ts';
import { carrierOf, carriersOf, guestsOf } from './guests.ts';
import type { Environment } from './launch/environment.ts';
import { fit } from './launch/jars/fit.ts';
import { type Launch, launchOf } from './launch/launch.ts';
import { type ArchiveStages, readArchiveStages } from './stages/archive-stages.ts';
import { stagedSpec } from './stages/staged-spec.ts';

export interface ProcessPlan extends Plan {
  /** By deployment, filled in as content is opened. This is what ties an unmanaged archive to its bytes. */
  readonly contents: Map<string, Content>;
}

/** The name of a WildFly server's one process. */
export const JVM = 'WildFly';

/** Takes over from `current` the content that is not deployed anew. */
export function planFor(
  spec: ServerSpec,
  current: ProcessPlan | undefined,
  replace: Trial['replace'] = [],
): ProcessPlan {
  const contents = new Map<string, Content>();
  for (const deployment of enabled(spec)) {
    const { name } = deployment;
    const running = current && deploymentOf(current, name);
    const opened = current?.contents.get(name);
    const isSame = running && isDeepStrictEqual(filesOf(running), filesOf(deployment));
    if (opened && isSame && !isNamed(name, replace)) contents.set(name, opened);
  }
  return { spec, contents };
}

export async function open(
  plan: ProcessPlan,
  deployment: DeploymentSpec,
  from: ContentSources,
): Promise<void> {
  const { name } = deployment;
  const content = await openContent(deployment, plan.contents.get(name), from);
  plan.contents.set(name, { ...content, stages: await readArchiveStages(content.folder) });
}

/** Absent for a library or a guest. Content that has not been opened is taken for a command, which gets every setting. */
export function launchIn(
  plan: ProcessPlan,
  deployment: DeploymentSpec,
  inherited: Environment,
): Launch | undefined {
  const { spec, contents } = plan;
  const unopened: Content = { folder: '', start: { kind: 'shell', command: '' } };
  const { folder, start, stages } = contents.get(deployment.name) ?? unopened;
  if (start.kind === 'library' || start.kind === 'guest') return undefined;
  const libraries = enabled(spec).flatMap(({ name }) => {
    const other = contents.get(name)?.start;
    return other?.kind === 'library' ? other.path : [];
  });
  const guests = guestsOf(plan, deployment);
  const isOnlyWildFly = [...contents.values()].filter(hasWildFlyInside).length === 1;
  // Not from the staged spec: a port in the archive's own files would be the same for every server.
  const framework = start.kind === 'java' ? start.framework : undefined;
  const fitting = framework && fit(framework, { spec, deployment, guests, libraries, isOnlyWildFly });
  // A hollow JAR does not look into its guests for stage files.
  const archives = [stages, ...guests.map((guest) => contents.get(guest.deployment)?.stages)];
  const staged = stagedSpec(spec, guests.length > 0 ? joined(archives) : stages, inherited);
  return launchOf({ spec: staged, deployment, folder, start, libraries, fitting }, inherited);
}

/** The deployments whose process is not the same in both plans, or that only one of them has. */
export function differing(a: ProcessPlan | undefined, b: ProcessPlan): Set<string> {
  const names = [...(a ? enabled(a.spec) : []), ...enabled(b.spec)].map(({ name }) => name);
  return new Set(names.filter((name) => !a || !isDeepStrictEqual(inputsOf(a, name), inputsOf(b, name))));
}

/** The deployments that a change is about, as against those that only get other settings with it. */
export function subjectsOf(a: ProcessPlan, b: ProcessPlan, replace: Trial['replace']): Set<string> {
  const names = [...enabled(a.spec), ...enabled(b.spec)].map(({ name }) => name);
  return new Set(
    names.filter(
      (name) => isNamed(name, replace) || !isDeepStrictEqual(deploymentOf(a, name), deploymentOf(b, name)),
    ),
  );
}

/** A change to a guest is a change to its hollow JAR, which takes guests only as it starts. */
export function withCarriers(
  a: ProcessPlan | undefined,
  b: ProcessPlan,
  replace: Trial['replace'],
): Trial['replace'] {
  if (!a || replace === 'all') return replace;
  const moved = [...subjectsOf(a, b, replace)].filter((name) => {
    const [before, after] = [deploymentOf(a, name), deploymentOf(b, name)];
    return !before || !after || isNamed(name, replace) || !isDeepStrictEqual(filesOf(before), filesOf(after));
  });
  return [...replace, ...[a, b].flatMap((plan) => carriersOf(plan, new Set(moved)))];
}

/** Equal for two plans only if a process of one would do for the other. */
export function fingerprintOf(plan: ProcessPlan, name: string): string {
  // A WildFly server can be asked what it runs.
  const inputs = JSON.stringify(
    [plan.spec.name, name, plan.spec.wildfly ? null : inputsOf(plan, name)],
    (_, value: unknown) => (value instanceof Map ? [...value] : value),
  );
  return createHash('sha256').update(inputs).digest('hex').slice(0, 16);
}

/** The processes that a server has, or that its content may turn out to need. */
export function processesOf(spec: ServerSpec): Pick<DeploymentSpec, 'name' | 'process'>[] {
  if (spec.haproxy) return [{ name: HAPROXY, process: spec.haproxy.rules }];
  return spec.wildfly ? [{ name: JVM, process: spec.wildfly.rules }] : enabled(spec);
}

export function enabled(spec: ServerSpec): DeploymentSpec[] {
  return spec.deployments.filter((deployment) => deployment.enabled);
}

export function deploymentOf(plan: Plan, name: string): DeploymentSpec | undefined {
  return enabled(plan.spec).find((deployment) => deployment.name === name);
}

export function isNamed(name: string, replace: Trial['replace']): boolean {
  return replace === 'all' || replace.includes(name);
}

function hasWildFlyInside({ start }: Content): boolean {
  return start.kind === 'java' && ['swarm', 'bootable'].includes(start.framework?.name ?? '');
}

function joined(archives: readonly (ArchiveStages | undefined)[]): ArchiveStages {
  const unread = archives.flatMap((archive) => (archive && !archive.readsItself ? archive.sheets : []));
  return { sheets: unread, faults: [], readsItself: false };
}

function filesOf(deployment: DeploymentSpec): unknown {
  return [deployment.content, overlayOf(deployment)];
}

/** All that a process is given at its launch, and so cannot be changed while it runs. */
function inputsOf(plan: ProcessPlan, name: string): unknown {
  const deployment = deploymentOf(plan, name);
  if (!deployment) return undefined;
  const launch = launchIn(plan, deployment, {});
  const settings = { ...plan.spec.settings, runtime: null };
  return [
    filesOf(deployment),
    plan.contents.get(name)?.hash,
    deployment.process.command,
    launch
      ? [launch, settings, plan.spec.folders, ...(plan.spec.user ? [plan.spec.user] : [])]
      : carrierOf(plan, deployment)?.name,
  ];
}
