import type { Family, Labels, Sample } from './exposition.ts';

interface Series {
  readonly labels: Labels;
  /** One for each bound, and one for all. */
  counts: readonly number[];
  sum: number;
}

/** Keeps a series for each set of labels for good, so those must come from a fixed choice. */
export class Histogram {
  readonly #series = new Map<string, Series>();

  constructor(
    private readonly name: string,
    private readonly help: string,
    private readonly bounds: readonly number[],
  ) {}

  /** Shows a series at 0, without which Prometheus misses its first increase. */
  declare(labels: Labels): void {
    this.#seriesOf(labels);
  }

  observe(labels: Labels, value: number): void {
    const series = this.#seriesOf(labels);
    series.counts = series.counts.map((count, at) => count + Number(value <= (this.bounds[at] ?? Infinity)));
    series.sum += value;
  }

  family(): Family {
    const samples = [...this.#series.values()].flatMap(({ labels, counts, sum }): Sample[] => [
      ...counts.map((count, at): Sample => [
        { ...labels, le: `${this.bounds[at] ?? '+Inf'}` },
        count,
        '_bucket',
      ]),
      [labels, sum, '_sum'],
      [labels, counts.at(-1) ?? 0, '_count'],
    ]);
    return { name: this.name, type: 'histogram', help: this.help, samples };
  }

  #seriesOf(labels: Labels): Series {
    const key = JSON.stringify(labels);
    const series = this.#series.get(key) ?? { labels, counts: [0, ...this.bounds.map(() => 0)], sum: 0 };
    this.#series.set(key, series);
    return series;
  }
}
