import { isDeepStrictEqual } from 'node:util';
import type { Action } from '../../shared/model/operation.ts';
import { USUAL_DRAIN } from '../../shared/spec/drain.ts';
import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import type { StartMode } from '../../shared/spec/server-status.ts';
import type { Change } from '../servers/runtime.ts';

/** What a change asks of one server. */
export interface ServerEffect extends Change {
  readonly spec: ServerSpec;
  /** Whether processes may be stopped for it. If not, what they cannot take waits for a restart. */
  readonly disruptive: boolean;
  readonly mode?: StartMode;
}

/** Compares a server's committed spec with its proposed one. Undefined where the change leaves it alone. */
export function effectOn(
  committed: ServerSpec | undefined,
  spec: ServerSpec,
  actions: readonly Action[],
  mayRestart: boolean,
): ServerEffect | undefined {
  const own = actions.filter(({ group }) => group === undefined || group === spec.group);
  const restart = own.findLast((action) => action.type === 'restart');
  if (restart) {
    const { suspend, drainTime } = restart;
    const manner = { ...(suspend && { mode: 'suspend' as const }), ...(drainTime && { drainTime }) };
    return { spec, replace: 'all', disruptive: true, ...manner };
  }

  const replace = spec.deployments
    .filter(
      ({ name, enabled }) => enabled && own.some((it) => it.type === 'redeploy' && it.deployment === name),
    )
    .map(({ name }) => name);
  if (replace.length === 0 && isDeepStrictEqual(committed, spec)) return undefined;
  const deploys = replace.length > 0 || !committed || isDeployment(committed, spec);
  if (!spec.wildfly || !committed?.wildfly) return { spec, replace, disruptive: deploys || mayRestart };

  // Here the header lets WildFly restart services, and never costs the JVM.
  const operations = own.flatMap((action) => (action.type === 'forward' ? [action.operation] : []));
  const forward = operations.length > 0 ? { base: committed, operations } : undefined;
  return { spec, replace, disruptive: deploys, settingsOnly: !deploys, mayRestart, forward };
}

/** Other content is put in place at once. A move to another group waits for a restart, as in WildFly. */
export function isDeployment(from: ServerSpec, to: ServerSpec): boolean {
  return from.group === to.group && !sameDeployments(from, to);
}

/** Whether two specs run the same content, whatever their settings. */
export function sameDeployments(a: ServerSpec, b: ServerSpec): boolean {
  return isDeepStrictEqual(runningContent(a), runningContent(b));
}

export function runningContent({ deployments }: ServerSpec): unknown {
  return deployments
    .filter(({ enabled }) => enabled)
    .map(({ name, runtimeName, content }) => [name, runtimeName, content]);
}

/** The longest that a server's own timeouts let it take over one replacement. */
export function budgetOf({ deployments, wildfly, haproxy, drain = USUAL_DRAIN }: ServerSpec): number {
  const own = wildfly ?? haproxy;
  return [...deployments, ...(own ? [{ process: own.rules }] : [])].reduce(
    (sum, { process }) => sum + process.stopTimeout + process.startTimeout + process.minHealthyTime,
    drain.timeout,
  );
}
