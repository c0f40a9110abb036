// Which hollow JAR runs which WAR. Such a WAR is a guest: it has no process and no port of its own.
import { Refusal } from '../../shared/errors.ts';
import type { DeploymentSpec } from '../../shared/spec/server-spec.ts';
import { noWayToStart } from './content/inspect.ts';
import type { Guest } from './launch/jars/fitting.ts';
import type { ProcessPlan } from './plan.ts';

/** Among several hollow JARs, a WAR goes to the one whose socket binding it has. */
export function carrierOf(plan: ProcessPlan, guest: DeploymentSpec): DeploymentSpec | undefined {
  if (plan.contents.get(guest.name)?.start.kind !== 'guest') return undefined;
  const hollow = hollowJars(plan);
  return hollow.length === 1
    ? hollow[0]
    : hollow.find(({ process }) => process.binding === guest.process.binding);
}

export function guestsOf(plan: ProcessPlan, carrier: DeploymentSpec): Guest[] {
  return plan.spec.deployments.flatMap((deployment) => {
    const content = plan.contents.get(deployment.name);
    if (content?.start.kind !== 'guest' || carrierOf(plan, deployment)?.name !== carrier.name) return [];
    const { folder, start } = content;
    return {
      deployment: deployment.name,
      name: fileName(deployment, start.suffix),
      folder,
      path: start.path,
    };
  });
}

/** Refuses a WAR that nothing would run, and a hollow JAR that would get two of one name. */
export function checkCarried(plan: ProcessPlan, deployment: DeploymentSpec): void {
  const byName = new Map<string, string>();
  for (const { name, deployment: guest } of guestsOf(plan, deployment)) {
    const twin = byName.get(name);
    if (twin)
      throw new Refusal(`${twin} and ${guest} would both run as ${name}. Give one another runtime-name`);
    byName.set(name, guest);
  }
  const start = plan.contents.get(deployment.name)?.start;
  if (start?.kind !== 'guest' || carrierOf(plan, deployment)) return;
  const hollow = hollowJars(plan).map(({ name }) => name);
  if (hollow.length === 0) throw noWayToStart(start.what);
  throw new Refusal(
    `it could run in any of the hollow JARs ${hollow.join(', ')}. ` +
      "Give it the socket-binding of one of them, in the profile's runtime subsystem",
  );
}

/** A hollow JAR that started without a WAR would never get it, though the WAR's content came later. */
export function checkGuestsOpened(plan: ProcessPlan, deployment: DeploymentSpec): void {
  if (!hollowJars(plan).some(({ name }) => name === deployment.name)) return;
  const missing = plan.spec.deployments.find(
    ({ name, runtimeName, enabled }) => enabled && !plan.contents.has(name) && /\.[we]ar$/.test(runtimeName),
  );
  if (missing) throw new Refusal(`it waits for ${missing.name}, whose content cannot be opened`);
}

/** The hollow JARs that run any of the named deployments. */
export function carriersOf(plan: ProcessPlan, names: ReadonlySet<string>): string[] {
  const named = plan.spec.deployments.filter(({ name }) => names.has(name));
  return named.flatMap((deployment) => carrierOf(plan, deployment)?.name ?? []);
}

/** A plan has contents for enabled deployments alone. */
function hollowJars({ spec, contents }: ProcessPlan): DeploymentSpec[] {
  return spec.deployments.filter(({ name }) => {
    const start = contents.get(name)?.start;
    return start?.kind === 'java' && start.framework && 'hollow' in start.framework && start.framework.hollow;
  });
}

/** A server tells an archive's kind and its context path by this name, which also goes into a CLI script. */
function fileName({ runtimeName }: DeploymentSpec, suffix: string): string {
  const name = runtimeName.replace(/[^\p{L}\p{N}_.+~@-]|^\./gu, '_');
  return name.endsWith(suffix) ? name : name + suffix;
}
