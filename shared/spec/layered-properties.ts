import { OperationError } from '../model/operation.ts';
import { circularProperties, resolveExpression } from '../values/expressions.ts';
import type { Machine } from './machine.ts';
import type { Resolver } from './resolved.ts';

/** Each link may nest expressions to their own limit, and all of it must fit on the stack. */
const MAX_CHAIN = 32;

interface Layer {
  readonly name: string;
  readonly compute: () => string;
  readonly beneath: Layer | undefined;
  value?: string;
}

/**
 * Properties laid over a machine's, each worked out when first asked for, so that they may refer to
 * one another in any order. One that names itself means the value that it would have had otherwise.
 */
export class LayeredProperties {
  private readonly top = new Map<string, Layer>();
  private bottom: ReadonlyMap<string, Layer> | undefined;
  private readonly open: Layer[] = [];

  constructor(readonly machine: Machine) {}

  readonly resolve: Resolver = (text) => resolveExpression(text, this, this.machine.environment);

  define(name: string, compute: () => string): void {
    this.top.set(name, { name, compute, beneath: this.top.get(name) });
  }

  /** Puts these beneath every layer, in place of the host's own stage. What was worked out before is dropped. */
  underlay(computes: ReadonlyMap<string, () => string>): void {
    this.bottom = new Map(
      [...computes].map(([name, compute]) => [name, { name, compute, beneath: undefined }]),
    );
    for (const top of this.top.values()) {
      for (let layer: Layer | undefined = top; layer; layer = layer.beneath) layer.value = undefined;
    }
  }

  defined(): string[] {
    return [...this.top.keys()];
  }

  underlaid(): string[] {
    return [...(this.bottom?.keys() ?? [])];
  }

  get(name: string): string | undefined {
    const current = this.open.at(-1);
    const lowest = this.bottom?.get(name);
    const upper = current?.name === name ? current.beneath : this.top.get(name);
    const layer = upper ?? (lowest === current ? undefined : lowest);
    if (layer) return (layer.value ??= this.compute(layer));
    return this.bottom && this.machine.staged?.has(name) ? undefined : this.machine.properties.get(name);
  }

  private compute(layer: Layer): string {
    if (this.open.includes(layer)) {
      throw circularProperties([...new Set(this.open.map(({ name }) => name))], layer.name);
    }
    if (this.open.length >= MAX_CHAIN) {
      throw new OperationError(
        `More than ${MAX_CHAIN} properties each refer to the next. Shorten the chain.`,
      );
    }
    this.open.push(layer);
    try {
      return layer.compute();
    } finally {
      this.open.pop();
    }
  }
}
