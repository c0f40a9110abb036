import type { DeploymentStatus } from '../../shared/spec/server-status.ts';
import type { Goal } from '../servers/driver.ts';
import type { Supervision } from './phases.ts';

/** The latest failure of a process that has not been healthy since. */
export interface Failure {
  readonly text: string;
  readonly wasHealthy: boolean;
}

export function hasReached({ phase }: Supervision, goal: Goal): boolean {
  return (
    phase.name === 'healthy' || phase.name === 'library' || (phase.name === 'proving' && goal === 'ready')
  );
}

/**
 * A process in a crash loop reads `failed` throughout, even in its moments of readiness. One that is
 * respawned after a healthy run is merely starting. `epoch` turns the state's times into times of day.
 */
export function progressOf(
  state: Supervision,
  failure: Failure | undefined,
  epoch: number,
): Pick<DeploymentStatus, 'state' | 'failure' | 'nextAttemptAt'> {
  const { phase } = state;
  const failed = { state: 'failed', failure: failure?.text } as const;
  if (phase.name === 'waiting') return { ...failed, nextAttemptAt: Math.round(epoch + phase.until) };
  if (phase.name === 'ending' && phase.respawnAt !== undefined) {
    return { ...failed, nextAttemptAt: Math.round(epoch + phase.respawnAt) };
  }
  if (phase.name === 'ending' || phase.name === 'stopped') return { state: 'stopping' };
  if (failure && !failure.wasHealthy) return failed;
  return { state: hasReached(state, 'ready') ? 'ready' : 'starting' };
}
