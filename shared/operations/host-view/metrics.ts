import type { MeasuringScope } from '../../metrics/figures.ts';
import type { OperationDefinition } from '../../model/definition.ts';
import { OperationError } from '../../model/operation.ts';

export const METRICS_OPERATIONS: Readonly<Record<string, OperationDefinition>> = {
  'read-metrics': {
    description: "Measures the host's controller, its servers and the forwarding of their output.",
    kind: 'read',
    runtimeOnly: true,
    reply: { type: 'OBJECT', description: 'The figures from which /metrics is made.' },
    run: ({ scope }) => {
      const result = (scope as MeasuringScope).measure?.();
      if (!result) throw new OperationError('Only a running host controller has metrics.');
      return { result };
    },
  },
};
