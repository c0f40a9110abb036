import type { Clock } from '../../clock.ts';
import type { TopologySource } from '../../topology/topology.ts';
import { jsonPage, type MountedPage } from '../pages.ts';
import { streamTopology } from './events.ts';
import { filterOf, unknown } from './filter.ts';
import { SCHEMES, targetGroups } from './prometheus.ts';

/** The topology as JSON, as server-sent events, and as Prometheus's service discovery. */
export function topologyPages(source: TopologySource, clock: Clock): MountedPage[] {
  return [
    {
      path: '/topology',
      access: 'account',
      answer: ({ query }) => jsonPage(200, filterOf(query)(source.current())),
    },
    {
      path: '/topology/events',
      access: 'account',
      answer({ query }) {
        const filter = filterOf(query);
        return {
          status: 200,
          type: 'text/event-stream',
          text: 'retry: 1000\n\n',
          stream: (body) => streamTopology(body, source, filter, clock),
        };
      },
    },
    {
      path: '/topology/prometheus',
      access: 'account',
      answer({ query }) {
        const asked = query.get('scheme') ?? 'http';
        const scheme = SCHEMES.find((each) => each === asked);
        if (!scheme) throw unknown('scheme', asked, SCHEMES);
        return jsonPage(200, targetGroups(filterOf(query, ['scheme'])(source.current()), scheme));
      },
    },
  ];
}
