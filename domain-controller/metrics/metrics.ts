import { type Clock, pause } from '../../shared/clock.ts';
import type { Management } from '../../shared/management/management.ts';
import { exposition, family } from '../../shared/metrics/exposition.ts';
import { hostFamilies, serverFamilies } from './families.ts';
import { Latency } from './latency.ts';
import { type RolloutSource, RolloutTally } from './rollout-tally.ts';
import { survey, type SurveyedHost } from './survey.ts';

/** Milliseconds between two gatherings. Anyone may scrape, and must not be able to keep every host busy. */
const REST = 200;

export interface MetricsOptions {
  readonly management: Management;
  readonly hosts: () => readonly SurveyedHost[];
  readonly revision: () => number;
  readonly rollouts: RolloutSource;
  readonly clock: Clock;
}

/** A controller's `/metrics`. Hosts are asked when somebody scrapes, and at no other time. */
export class Metrics {
  /** For the ports. Scrapes go past it, and so are not among the timed requests. */
  readonly management: Management;

  readonly #latency = new Latency(() => performance.now());
  readonly #rollouts: RolloutTally;
  #gathering?: Promise<string>;
  #gatheredAt = -Infinity;

  constructor(private readonly options: MetricsOptions) {
    this.#rollouts = new RolloutTally(options.rollouts);
    this.management = this.#latency.timed(options.management);
  }

  /** Scrapes that overlap share one gathering. */
  scrape(): Promise<string> {
    return (this.#gathering ??= this.#gather().finally(() => {
      this.#gathering = undefined;
      this.#gatheredAt = this.options.clock.now();
    }));
  }

  async #gather(): Promise<string> {
    const { management, hosts, revision, clock } = this.options;
    const rest = Math.min(REST, this.#gatheredAt + REST - clock.now());
    if (rest > 0) await pause(clock, rest, new AbortController().signal);
    const surveyed = await survey(hosts(), management, clock);
    return exposition([
      family('reeve_domain_revision', 'The revision of the domain at this controller.', [[{}, revision()]]),
      ...hostFamilies(surveyed),
      ...serverFamilies(surveyed),
      ...this.#rollouts.families(clock.now()),
      this.#latency.family(),
    ]);
  }
}
