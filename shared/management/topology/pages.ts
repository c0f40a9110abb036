import type { RoleAuthority } from '../../access/role-authority.ts';
import type { Clock } from '../../clock.ts';
import type { TopologySource } from '../../topology/topology.ts';
import { jsonPage, type MountedPage, type PageRequest } from '../pages.ts';
import { streamTopology } from './events.ts';
import { type Filter, filterOf, unknown } from './filter.ts';
import { SCHEMES, targetGroups } from './prometheus.ts';

/** The topology as JSON, as server-sent events, and as Prometheus's service discovery. */
export function topologyPages(
  source: TopologySource,
  clock: Clock,
  authority?: Pick<RoleAuthority, 'topologyFor'>,
): MountedPage[] {
  /** Each use of it throws a `Denied` unless the caller may read the topology then. */
  const viewOf = ({ query, caller }: PageRequest, more?: readonly string[]): Filter => {
    const filter = filterOf(query, more);
    return (topology) => filter(caller && authority ? authority.topologyFor(caller, topology) : topology);
  };
  return [
    {
      path: '/topology',
      access: 'account',
      answer: (request) => jsonPage(200, viewOf(request)(source.current())),
    },
    {
      path: '/topology/events',
      access: 'account',
      answer(request) {
        const filter = viewOf(request);
        // A refusal must come before the stream's status is sent.
        filter(source.current());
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
      answer(request) {
        const asked = request.query.get('scheme') ?? 'http';
        const scheme = SCHEMES.find((each) => each === asked);
        if (!scheme) throw unknown('scheme', asked, SCHEMES);
        return jsonPage(200, targetGroups(viewOf(request, ['scheme'])(source.current()), scheme));
      },
    },
  ];
}
