import type { Server } from '../servers/runtime.ts';
import type { ServerEffect } from './effects.ts';

/** Only the last two touch the server. One that `adapts` takes what it can while it runs. */
export type Approach = 'skip' | 'await-restart' | 'await-verdict' | 'adapt' | 'attempt';

/** How a server's turn in a rollout is taken. A dry run supplies `canTake` where it assumes earlier changes. */
export function approachTo(
  server: Server,
  { spec, disruptive }: Pick<ServerEffect, 'spec' | 'disruptive'>,
  canTake = (): boolean => server.canTake(spec),
): Approach {
  const { state } = server.status();
  if (state === 'stopped' || state === 'stopping') return 'skip';
  if (server.adapts(spec)) return 'adapt';
  if (disruptive) return 'attempt';
  if (!canTake()) return 'await-restart';
  // A server that is down must not fail a change that is no fault of it. It takes it after the verdict.
  return state === 'started' ? 'attempt' : 'await-verdict';
}
