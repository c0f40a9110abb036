import type { ProcessSpec } from '../../shared/spec/server-spec.ts';

/** Where the supervision of one process stands. */
export interface Supervision {
  readonly phase: Phase;
  /** Failures since the last run that went well. */
  readonly failures: number;
  readonly restarts: number;
}

export type Phase =
  | { readonly name: 'stopped' | 'spawning' | 'library' }
  | Running
  | Ending
  | { readonly name: 'waiting'; readonly until: number };

/** `since` is the time of the spawn. `probedAt` is absent while a probe is out. */
export type Running = { readonly since: number; readonly probedAt: number | undefined } &
  /** `overdueAt` is when its start-timeout was found to have passed, and a last probe began. */
  (
    | { readonly name: 'starting'; readonly problem: string; readonly overdueAt?: number }
    | { readonly name: 'proving'; readonly readyAt: number }
    | { readonly name: 'healthy'; readonly misses: number }
  );

/** `killAt` is absent once KILL is sent, and `respawnAt` where the process is to stay stopped. */
export interface Ending {
  readonly name: 'ending';
  readonly killAt: number | undefined;
  readonly respawnAt: number | undefined;
}

/** `fatal` is a problem that waiting will not cure. */
export type Finding = { readonly ok: true } | { readonly ok: false; problem: string; fatal?: boolean };

export type Event =
  /** `start` also cuts a back-off short. `gone` means that the whole group is. */
  | { readonly type: 'start' | 'stop' | 'kill' | 'tick' | 'spawned' | 'found-library' | 'gone' }
  | { readonly type: 'adopted'; readonly since: number; readonly healthy: boolean; readonly restarts: number }
  | { readonly type: 'spawn-failed'; readonly cause: string }
  | { readonly type: 'probed'; readonly finding: Finding }
  | { readonly type: 'exited'; readonly how: string };

export type Effect =
  | { readonly type: 'spawn' }
  | { readonly type: 'probe'; readonly question: 'ready' | 'live' }
  | { readonly type: 'signal'; readonly signal: 'SIGTERM' | 'SIGKILL' }
  | { readonly type: 'report'; readonly cause: string };

export interface Moment {
  readonly now: number;
  /** A random number from 0 to 1. */
  readonly jitter: number;
  readonly rules: ProcessSpec;
}

export interface Step {
  readonly state: Supervision;
  readonly effects: readonly Effect[];
}
