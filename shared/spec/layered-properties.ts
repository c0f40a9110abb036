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
  private readonly open: Layer[] = [];

  constructor(readonly machine: Machine) {}

  readonly resolve: Resolver = (text) => resolveExpression(text, this, this.machine.environment);

  define(name: string, compute: () => string): void {
    this.top.set(name, { name, compute, beneath: this.top.get(name) });
  }

  defined(): string[] {
    return [...this.top.keys()];
  }

  get(name: string): string | undefined {
    const current = this.open.at(-1);
    const layer = current?.name === name ? current.beneath : this.top.get(name);
    if (!layer) return this.machine.properties.get(name);
    return (layer.value ??= this.compute(layer));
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
