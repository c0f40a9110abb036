import { family, type Family, type Labels, type Sample } from '../../shared/metrics/exposition.ts';
import type { HostFigures, ServerFigures } from '../../shared/metrics/figures.ts';
import type { Presence } from '../../shared/model/known-hosts.ts';
import type { ServerState } from '../../shared/spec/server-status.ts';
import type { SurveyedHost } from './survey.ts';

/** A name, its help, and its value where it has one. */
type Measure<Figures> = readonly [string, string, (figures: Figures) => number | boolean | undefined];

const PRESENCES: readonly Presence[] = ['connected', 'expected', 'lost', 'left'];
const STATES: readonly (ServerState | 'unknown')[] = [
  'started',
  'starting',
  'stopping',
  'stopped',
  'failed',
  'unknown',
];

const OF_HOST: readonly Measure<HostFigures>[] = [
  ['reeve_host_revision', 'The revision of the domain that the host has.', (it) => it.revision],
  ['reeve_controller_cpu_seconds_total', "The controller's CPU time.", (it) => it.controller['cpu-seconds']],
  [
    'reeve_controller_resident_memory_bytes',
    "The controller's resident memory.",
    (it) => it.controller['resident-bytes'],
  ],
];

const OF_SERVER: readonly Measure<ServerFigures>[] = [
  ['reeve_server_suspended', 'Whether it is suspended.', (it) => it.suspended],
  ['reeve_server_restart_required', 'Whether settings wait for a restart or a reload.', (it) => it.outdated],
  [
    'reeve_server_start_time_seconds',
    'When its oldest process started, since 1970.',
    (it) => it['started-at'] && it['started-at'] / 1000,
  ],
  [
    'reeve_server_restarts_total',
    'How often a process was started again after it died.',
    (it) => it.restarts,
  ],
  ['reeve_server_cpu_seconds_total', 'The CPU time of all its processes.', (it) => it['cpu-seconds']],
  [
    'reeve_server_resident_memory_bytes',
    'The resident memory of all its processes.',
    (it) => it['resident-bytes'],
  ],
  ['reeve_server_processes', 'Its processes, with their children.', (it) => it.processes],
  [
    'reeve_output_forwarding_up',
    'Whether the last attempt to forward its output has worked.',
    (it) => it.forwarding && it.forwarding.failure === undefined,
  ],
  [
    'reeve_output_forwarded_lines_total',
    'The lines that a collector has confirmed.',
    (it) => it.forwarding?.lines,
  ],
  [
    'reeve_output_backlog_bytes',
    'The output that is yet to be forwarded.',
    (it) => it.forwarding?.['backlog-bytes'],
  ],
  [
    'reeve_output_gaps_total',
    'How often a log no longer reached back far enough.',
    (it) => it.forwarding?.gaps,
  ],
  [
    'reeve_output_dropped_bytes_total',
    'The output that was lost in gaps of a known size.',
    (it) => it.forwarding?.['dropped-bytes'],
  ],
];

export function hostFamilies(hosts: readonly SurveyedHost[]): Family[] {
  const measured = hosts.flatMap(({ name, figures }) => (figures ? { labels: { host: name }, figures } : []));
  return [
    family(
      'reeve_hosts',
      'The hosts by their presence.',
      PRESENCES.map((presence) => [{ presence }, hosts.filter((host) => host.presence === presence).length]),
    ),
    family(
      'reeve_host_presence',
      '1 for the presence that the host has.',
      hosts.flatMap(({ name, presence }) => oneOf({ host: name }, 'presence', PRESENCES, presence)),
    ),
    family(
      'reeve_host_up',
      'Whether the host has answered this scrape in time.',
      hosts.map(({ name, figures }) => [{ host: name }, figures ? 1 : 0]),
    ),
    family(
      'reeve_host_info',
      'The version of Reeve on the host.',
      measured.map(({ labels, figures }) => [{ ...labels, version: figures.version }, 1]),
    ),
    ...measure(OF_HOST, measured),
  ];
}

/** The servers of a host that has not answered are `unknown`, and have no other figures. */
export function serverFamilies(hosts: readonly SurveyedHost[]): Family[] {
  const servers = hosts.flatMap(({ name: host, figures, servers: known }) => {
    const entry = ({ name, group }: (typeof known)[number], figures?: ServerFigures) =>
      ({ labels: { host, group, server: name }, state: figures?.state ?? 'unknown', figures }) as const;
    return figures?.servers.map((server) => entry(server, server)) ?? known.map((server) => entry(server));
  });
  const groups = [...new Set(servers.map(({ labels }) => labels.group))].sort();
  const count = (group: string, state: string): number =>
    servers.filter((server) => server.state === state && server.labels.group === group).length;
  return [
    family(
      'reeve_servers',
      'The servers by group and state.',
      groups.flatMap((group) => STATES.map((state): Sample => [{ group, state }, count(group, state)])),
    ),
    family(
      'reeve_server_state',
      '1 for the state that the server is in.',
      servers.flatMap(({ labels, state }) => oneOf(labels, 'state', STATES, state)),
    ),
    ...measure(OF_SERVER, servers),
  ];
}

function oneOf(labels: Labels, label: string, choices: readonly string[], actual: string): Sample[] {
  return choices.map((choice) => [{ ...labels, [label]: choice }, Number(choice === actual)]);
}

function measure<Figures>(
  measures: readonly Measure<Figures>[],
  subjects: readonly { readonly labels: Labels; readonly figures?: Figures }[],
): Family[] {
  return measures.map(([name, help, valueOf]) => {
    const samples = subjects.flatMap(({ labels, figures }): Sample[] => {
      const value = figures && valueOf(figures);
      return value === undefined ? [] : [[labels, Number(value)]];
    });
    return family(name, help, samples);
  });
}
