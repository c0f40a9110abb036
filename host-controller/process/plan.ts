import { createHash } from 'node:crypto';
import { isDeepStrictEqual } from 'node:util';
import { overlayOf } from '../../shared/spec/overlays.ts';
import type { DeploymentSpec, ServerSpec } from '../../shared/spec/server-spec.ts';
import type { Plan } from '../servers/driver.ts';
import type { Trial } from '../servers/runtime.ts';
import { type Content, type ContentSources, openContent } from './content/content.ts';
import type { Environment } from './launch/environment.ts';
import { type Launch, launchOf } from './launch/launch.ts';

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
  plan.contents.set(name, await openContent(deployment, plan.contents.get(name), from));
}

/** Absent for a library. Content that has not been opened is taken for a command, which gets every setting. */
export function launchIn(
  { spec, contents }: ProcessPlan,
  deployment: DeploymentSpec,
  inherited: Environment,
): Launch | undefined {
  const unopened: Content = { folder: '', start: { kind: 'shell', command: '' } };
  const { folder, start } = contents.get(deployment.name) ?? unopened;
  if (start.kind === 'library') return undefined;
  const libraries = enabled(spec).flatMap(({ name }) => {
    const other = contents.get(name)?.start;
    return other?.kind === 'library' ? other.path : [];
  });
  return launchOf({ spec, deployment, folder, start, libraries }, inherited);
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
    launch && [launch, settings, plan.spec.folders],
  ];
}
