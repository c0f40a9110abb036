// What a running WildFly server makes of a spec.
import { isDeepStrictEqual } from 'node:util';
import { formatAddress } from '../../shared/model/address.ts';
import type { ServerResource } from '../../shared/spec/server-spec.ts';
import { enabled, isNamed } from '../process/plan.ts';
import type { Change } from '../servers/runtime.ts';
import { filesOf, launchInputsOf, markOf, subsystemDigests, type WildFlyServerSpec } from './resources.ts';

/** Whether a JVM that runs `from` can be brought to `to`, given the operations for any change to subsystems. */
export function isSameLaunch(from: WildFlyServerSpec, to: WildFlyServerSpec): boolean {
  return isDeepStrictEqual(launchInputsOf(from), launchInputsOf(to));
}

export function hasSameSubsystems(a: WildFlyServerSpec, b: WildFlyServerSpec): boolean {
  return isDeepStrictEqual(subsystemDigests(a), subsystemDigests(b));
}

/** Whether nothing of `to` would wait for a restart or a deployment. */
export function canTake(from: WildFlyServerSpec, to: WildFlyServerSpec): boolean {
  return markOf(takenOf(from, to, { replace: [], settingsOnly: true })) === markOf(to);
}

/**
 * As much of `to` as a JVM that runs `from` can take. That is what the server then runs, and what a
 * crash brings back. The rest waits for a restart.
 */
export function takenOf(from: WildFlyServerSpec, to: WildFlyServerSpec, change: Change): WildFlyServerSpec {
  if (from.group !== to.group || from.profile !== to.profile || from.sockets.group !== to.sockets.group) {
    const isDeployed = !change.settingsOnly && (from.group === to.group || change.replace.length > 0);
    return { ...from, deployments: isDeployed ? deploymentsOf(from, to, change) : from.deployments };
  }
  const { installation, launchProperties } = from.wildfly;
  const { subsystems } = (hasSameSubsystems(from, to) || isForwarded(from, change) ? to : from).wildfly;
  const isBehind = subsystems !== to.wildfly.subsystems;
  const resources = [...to.wildfly.resources, ...(isBehind ? stillNeeded(from, to) : [])];
  const { user, ...rest } = to;
  return {
    ...rest,
    ...((user ?? from.user) && { user: from.user }),
    jvm: from.jvm,
    folders: from.folders,
    settings: isBehind ? from.settings : to.settings,
    deployments: deploymentsOf(from, to, change),
    wildfly: { ...to.wildfly, installation, launchProperties, subsystems, resources },
  };
}

/** What `to` has lost, and subsystems that wait for a restart may still refer to. Parents first. */
function stillNeeded({ wildfly }: WildFlyServerSpec, to: WildFlyServerSpec): ServerResource[] {
  const kept = new Set(to.wildfly.resources.map(({ address }) => formatAddress(address)));
  const isMentioned = (name: string): boolean =>
    Object.values(wildfly.subsystems).some(({ xml }) => xml.includes(name));
  return wildfly.resources.filter(
    ({ address }) =>
      !kept.has(formatAddress(address)) &&
      address.every(([type, name]) => type !== 'system-property' || isMentioned(name)),
  );
}

/** Operations lead only from the subsystems that they were tried on. */
export function isForwarded(from: WildFlyServerSpec, { forward }: Change): boolean {
  const base = forward?.base;
  return base?.wildfly !== undefined && hasSameSubsystems(from, { ...base, wildfly: base.wildfly });
}

/** An overlay waits for its deployment's next redeploy. */
function deploymentsOf(
  from: WildFlyServerSpec,
  to: WildFlyServerSpec,
  change: Change,
): WildFlyServerSpec['deployments'] {
  const essence = (spec: WildFlyServerSpec): unknown =>
    enabled(spec).map((it) => filesOf({ ...it, overlay: [] }));
  if (change.settingsOnly && !isDeepStrictEqual(essence(from), essence(to))) return from.deployments;
  return to.deployments.map((deployment) => {
    const running = enabled(from).find(({ name }) => name === deployment.name);
    const stays =
      running &&
      deployment.enabled &&
      !isNamed(deployment.name, change.replace) &&
      isDeepStrictEqual(filesOf({ ...running, overlay: [] }), filesOf({ ...deployment, overlay: [] }));
    return stays ? { ...running, process: deployment.process } : deployment;
  });
}
