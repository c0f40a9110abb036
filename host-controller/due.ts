import { isDeepStrictEqual } from 'node:util';
import { OperationError } from '../shared/model/operation.ts';
import type { ServerSpec } from '../shared/spec/server-spec.ts';
import { isDeployment, sameDeployments } from './changes/effects.ts';
import type { HostModel } from './host-model.ts';
import type { HostState } from './host-state.ts';
import type { Server } from './servers/runtime.ts';

/** What a server that no change holds has yet to do. It needs a turn where that takes it out of service. */
export type Due = { readonly needsTurn: boolean } & (
  | { readonly type: 'move'; readonly spec: ServerSpec }
  | { readonly type: 'keep' | 'go-back'; readonly spec?: undefined }
);

export function dueOf(name: string, server: Server, model: HostModel, hostState: HostState): Due | undefined {
  const { state, spec: running } = server.status();
  if (!running || state === 'stopping') return undefined;
  const computed = model.trySpec(name);
  const spec = computed instanceof OperationError ? undefined : computed;
  const move = spec && isBehind(name, server, running, spec, hostState) ? spec : undefined;
  const trial = server.trial();
  if (!trial)
    return move && { type: 'move', spec: move, needsTurn: state !== 'failed' && !server.canTake(move) };
  if (!trial.isOpen) return { type: 'go-back', needsTurn: false };

  // The change behind an open trial is no longer held, so the committed model has to tell its verdict.
  const isUp = state === 'started';
  const hasOldContent = !spec || sameDeployments(trial.lastGood, spec);
  if (spec && (isDeepStrictEqual(running, spec) || (!hasOldContent && sameDeployments(running, spec)))) {
    // One that is not up yet has still to prove itself.
    return isUp ? { type: 'keep', needsTurn: false } : { type: 'move', spec: running, needsTurn: false };
  }
  if (move && !hasOldContent) return { type: 'move', spec: move, needsTurn: isUp };
  return { type: 'go-back', needsTurn: isUp && !server.canTake(trial.lastGood) };
}

/** A setting that needs a restart is left to the operator, unless the server is down anyway. */
function isBehind(
  name: string,
  server: Server,
  running: ServerSpec,
  spec: ServerSpec,
  hostState: HostState,
): boolean {
  if (isDeepStrictEqual(running, spec)) return false;
  if (isDeployment(running, spec)) return !hostState.hasDeclined(name, spec, 'content');
  const { state } = server.status();
  // A JVM with a failed deployment is not down. No move would bring it all the way, so it would move for ever.
  const waitsForRestart = server.adapts(spec) && !server.canTake(spec);
  if (state === 'failed') return !waitsForRestart && !hostState.hasDeclined(name, spec, 'spec');
  return state === 'started' && server.canTake(spec);
}
