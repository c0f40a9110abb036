import { DOMAIN } from '../../shared/definitions/domain.ts';
import { GLOBAL_READS, GLOBAL_WRITES } from '../../shared/engine/catalogue.ts';
import type { Management } from '../../shared/management/management.ts';
import type { Family } from '../../shared/metrics/exposition.ts';
import { Histogram } from '../../shared/metrics/histogram.ts';
import type { ResourceDefinition } from '../../shared/model/definition.ts';
import { field, type Value } from '../../shared/values/value.ts';

const BOUNDS = [0.001, 0.005, 0.025, 0.1, 0.25, 1, 2.5, 10, 30, 120, 600];

/** How long a controller's callers wait for their answers. */
export class Latency {
  readonly #histogram = new Histogram(
    'reeve_operation_duration_seconds',
    'The time from a request at this controller to its response.',
    BOUNDS,
  );
  #declared?: ReadonlySet<Value>;

  /** `now` is monotonic, and in milliseconds. */
  constructor(private readonly now: () => number) {}

  family(): Family {
    return this.#histogram.family();
  }

  /** The same management, with each request timed. */
  timed(management: Management): Management {
    return {
      addContent: (...given) => management.addContent(...given),
      execute: async (request, ...rest) => {
        const began = this.now();
        const response = await management.execute(request, ...rest);
        const { outcome } = response;
        const labels = {
          operation: this.#labelOf(field(request, 'operation')),
          outcome: outcome === 'success' || outcome === 'cancelled' ? outcome : 'failed',
        };
        this.#histogram.observe(labels, (this.now() - began) / 1000);
        return response;
      },
    };
  }

  #labelOf(name: Value): string {
    this.#declared ??= declaredOperations();
    return typeof name === 'string' && this.#declared.has(name) ? name : 'other';
  }
}

function declaredOperations(): Set<string> {
  // A set visits what is added while it is walked, and each once, though some resources contain their own kind.
  const definitions = new Set<ResourceDefinition>([DOMAIN]);
  for (const { children = [] } of definitions) for (const child of children) definitions.add(child);
  const tables = [GLOBAL_READS, GLOBAL_WRITES, ...[...definitions].map(({ operations = {} }) => operations)];
  return new Set(['add', 'remove', ...tables.flatMap((table) => Object.keys(table))]);
}
