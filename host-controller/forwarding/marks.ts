import { collectorFault } from '../../shared/forwarding/collector.ts';
import type { StateFormat } from '../../shared/storage/state-file.ts';
import type { Route } from './routes.ts';

/** With the routes, so that a slave goes on forwarding while it waits for its master. */
export interface SavedMarks {
  readonly logs: readonly { readonly route: Route; readonly mark: string }[];
}

export const MARKS_FORMAT: StateFormat<SavedMarks> = {
  format: 1,
  isWhole: ({ logs }) =>
    logs.every(
      ({ route: { collector, host, group, server, folder, file }, mark }) =>
        [host, group, server, folder, file ?? '', mark].every((text) => typeof text === 'string') &&
        collectorFault(collector) === undefined &&
        (file === undefined ? /^(-?\d+)?$/ : /^(\d+:\d+:\w+:\d+)?$/).test(mark),
    ),
};
