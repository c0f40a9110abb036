import type { DeploymentStatus, JvmStatus, ServerStatus } from '../../shared/spec/server-status.ts';
import type { Plan, Standing } from './driver.ts';

/** A server is as well as the worst of its deployments, and as old as the oldest of its processes. */
export function runningStatus(
  standing: Standing<Plan>,
  deployments: readonly DeploymentStatus[],
  jvm: JvmStatus | undefined,
): ServerStatus {
  const parts = jvm?.state === 'ready' ? [jvm, ...deployments] : jvm ? [jvm] : deployments;
  const starts = parts.flatMap(({ startedAt }) => startedAt ?? []);
  const status = {
    spec: standing.running.spec,
    startedAt: starts.length > 0 ? Math.min(...starts) : standing.startedAt,
    deployments,
    ...(jvm && { jvm }),
    ...(standing.suspended && { suspended: true }),
  };
  const failed = parts.filter(({ state }) => state === 'failed');
  if (failed.length > 0) {
    return { ...status, state: 'failed', failure: failed.map(({ failure }) => failure).join('\n') };
  }
  return { ...status, state: parts.every(({ state }) => state === 'ready') ? 'started' : 'starting' };
}
