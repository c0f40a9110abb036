import type { AffectedServer, UpdateOutcome } from '../../shared/link/commands.ts';
import type { Progress } from '../../shared/management/management.ts';
import type { ServerId } from '../../shared/topology/topology.ts';
import type { Target } from './group.ts';

export type ServerEvent = ServerId &
  (
    | { readonly type: 'updated'; readonly outcome: UpdateOutcome }
    /** During its update, or at any time after it. */
    | { readonly type: 'failed'; readonly reason: string }
    | { readonly type: 'reverted' }
    | { readonly type: 'revert-failed'; readonly reason: string }
  );

/** A server as its host finds it when it is asked again. */
export type Finding = Target & Pick<AffectedServer, 'past' | 'failure'>;

export type RolloutEvent =
  | ServerEvent
  | { readonly type: 'paused' | 'resumed' }
  | { readonly type: 'promoted'; readonly group: string }
  | { readonly type: 'rejected'; readonly group: string; readonly reason: string }
  /** What is on record of this host's servers may no longer hold. Nothing is set moving until it is known. */
  | { readonly type: 'doubted'; readonly host: string }
  /** With no findings the host could not be asked, and the record stands. */
  | { readonly type: 'rechecked'; readonly host: string; readonly findings?: readonly Finding[] };

export type RolloutEffect =
  | (ServerId & { readonly type: 'update' | 'revert' })
  | { readonly type: 'recheck'; readonly host: string }
  | { readonly type: 'progress'; readonly progress: Progress };
