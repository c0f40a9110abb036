import { family, type Family } from '../../shared/metrics/exposition.ts';
import { Histogram } from '../../shared/metrics/histogram.ts';
import type { RolloutAccess, RolloutState, RolloutStatus } from '../../shared/rollout/rollouts.ts';

const IS_FINAL: Readonly<Record<RolloutState, boolean>> = {
  waiting: false,
  preparing: false,
  running: false,
  paused: false,
  baking: false,
  'awaiting-promotion': false,
  'rolling-back': false,
  saving: false,
  saved: true,
  failed: true,
  aborted: true,
};
const STATES = Object.keys(IS_FINAL) as RolloutState[];
const BOUNDS = [1, 5, 15, 30, 60, 120, 300, 900, 3600, 14_400];

export type RolloutSource = Pick<RolloutAccess, 'list' | 'onEnd'>;

export class RolloutTally {
  readonly #durations = new Histogram(
    'reeve_rollout_duration_seconds',
    'The time from the request for a rollout to its end, with its pauses.',
    BOUNDS,
  );
  readonly #ended = new Map(STATES.filter((state) => IS_FINAL[state]).map((state) => [state, 0]));

  constructor(private readonly rollouts: RolloutSource) {
    for (const outcome of this.#ended.keys()) this.#durations.declare({ outcome });
    rollouts.onEnd((rollout) => this.#count(rollout));
  }

  families(now: number): Family[] {
    const open = this.rollouts.list().filter(({ state }) => !IS_FINAL[state]);
    const oldest = Math.min(now, ...open.map(({ startedAt }) => startedAt));
    return [
      family(
        'reeve_rollouts',
        'The changes that are under way.',
        STATES.filter((state) => !IS_FINAL[state]).map((state) => [
          { state },
          open.filter((rollout) => rollout.state === state).length,
        ]),
      ),
      family('reeve_oldest_rollout_age_seconds', 'The age of the oldest change under way, or 0.', [
        [{}, (now - oldest) / 1000],
      ]),
      family(
        'reeve_rollouts_ended_total',
        'The rollouts that have ended.',
        [...this.#ended].map(([outcome, count]) => [{ outcome }, count]),
      ),
      this.#durations.family(),
    ];
  }

  #count({ state, startedAt, endedAt = startedAt }: RolloutStatus): void {
    this.#ended.set(state, (this.#ended.get(state) ?? 0) + 1);
    this.#durations.observe({ outcome: state }, Math.max(0, endedAt - startedAt) / 1000);
  }
}
