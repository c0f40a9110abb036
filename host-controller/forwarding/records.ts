import type { Line } from './lines.ts';
import type { Route } from './routes.ts';

/** Lines of one log. */
export interface Parcel {
  readonly route: Route;
  readonly lines: readonly Line[];
  /** When they were read, in milliseconds since 1970. */
  readonly time: number;
}

export function recordOf({ host, group, server, file }: Route, { text, offset, partial }: Line): object {
  return {
    message: text,
    host,
    group,
    server,
    source: file ?? 'output',
    offset,
    ...(partial && { partial }),
  };
}
