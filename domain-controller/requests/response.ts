import { field, isList, isObject, type Value, type ValueObject } from '../../shared/values/value.ts';
import { type GroupRecord, hasChange, hasFailed, type ServerRecord } from '../rollout/group.ts';
import type { Conclusion } from '../transaction/run.ts';
import type { Cause } from '../transaction/events.ts';
import { cancellation, domainFailure, failure, hostFailure } from './failures.ts';
import { plainSuccess, serverResponse } from './server-response.ts';
import type { SettledServer } from './settled-servers.ts';
import { descriptionOf, failedSteps, StepFailure } from './steps.ts';

const CAUSES_SHOWN = 3;

/** Adds to the warnings in a response's headers. */
export function withWarnings(response: ValueObject, warnings: readonly string[]): ValueObject {
  if (warnings.length === 0) return response;
  const headers = field(response, 'response-headers');
  const earlier = field(headers, 'warnings');
  const all = [
    ...(isList(earlier) ? earlier : []),
    ...warnings.map((warning) => ({ warning, level: 'WARNING' })),
  ];
  return { ...response, 'response-headers': { ...(isObject(headers) && headers), warnings: all } };
}

/** Says that the controller which answers has changes that wait for a reload. */
export function withReloadRequired(response: ValueObject): ValueObject {
  const headers = field(response, 'response-headers');
  return {
    ...response,
    'response-headers': { 'process-state': 'reload-required', ...(isObject(headers) && headers) },
  };
}

/** The response to a transaction that was undone. */
export function abortedResponse(conclusion: Conclusion, cause: Cause): ValueObject {
  const { plan, groups, answers } = conclusion;
  const { request } = plan.write;
  const reached = groups.some(({ servers }) => servers.some(({ state }) => state !== 'waiting'));
  return {
    ...refusal(conclusion, cause),
    ...(reached && {
      result: request.steps ? failedSteps(request, answers) : null,
      'server-groups': serverGroups(conclusion),
    }),
  };
}

/** The response to a caller whose change goes on without them. */
export function unfinishedResponse({ plan, unfinished, warnings }: Conclusion): ValueObject {
  const { id } = plan.write.activity;
  const headers = { 'response-headers': { 'rollout-id': id } };
  if (unfinished === 'detached')
    return withWarnings({ outcome: 'success', result: null, ...headers }, warnings);
  return failure(
    `The master is reloading or shutting down. The change is neither saved nor undone: rollout ${id} is ` +
      `held, and goes on under the next master. Follow it with: rollout watch ${id}`,
    { 'rolled-back': false, ...headers },
  );
}

/** Why a transaction was undone, as one text. */
export function failureText(conclusion: Conclusion, cause: Cause): string {
  if (cause.type === 'domain') return cause.message;
  if (cause.type === 'hosts')
    return [...cause.faults].map(([host, { message }]) => `${host}: ${message}`).join('\n');
  if (cause.type === 'servers') return rolloutReport(conclusion.groups);
  const servers = conclusion.groups.flatMap((group) => group.servers);
  return [`${cause.message} ${undoing(servers)}`, ...causes(servers)].join('\n');
}

/** WildFly's `server-groups`: each server's own response, by group and host. */
export function serverGroups(conclusion: Conclusion, settled: readonly SettledServer[] = []): Value {
  const { plan, groups } = conclusion;
  const byGroup = new Map<string, Map<string, Map<string, Value>>>();
  const list = (group: string, host: string, server: string, response: ValueObject): void => {
    const hosts = byGroup.get(group) ?? new Map<string, Map<string, Value>>();
    const servers = hosts.get(host) ?? new Map<string, Value>();
    if (!servers.has(server)) servers.set(server, { response });
    byGroup.set(group, hosts.set(host, servers));
  };
  for (const group of groups) {
    for (const server of group.servers.filter(({ state }) => state !== 'skipped'))
      list(group.plan.name, server.host, server.server, serverResponse(server, conclusion));
  }
  for (const { group, host, server } of settled) list(group, host, server, plainSuccess(host, plan));

  const listed = [...byGroup].map(([group, hosts]): [string, Value] => {
    const host = Object.fromEntries([...hosts].map(([name, servers]) => [name, Object.fromEntries(servers)]));
    return [group, { host }];
  });
  return listed.length > 0 ? Object.fromEntries(listed) : null;
}

/** What an operator must hear of a change that has committed: the servers that do not run it. */
export function leftBehind({ groups }: Conclusion): string[] {
  return groups.flatMap((group) => {
    const behind = group.servers.filter((server) => !hasChange(server) && server.state !== 'skipped');
    if (behind.length === 0) return [];
    const names = behind.map(({ host, server }) => `${host}/${server}`).join(', ');
    const why = hasFailed(group) ? ` Group ${group.plan.name} failed and was rolled back.` : '';
    const rejection = group.rejection ?? [];
    return [
      [`The change is saved, but is not running on ${names}.${why}`, rejection, ...causes(behind)]
        .flat()
        .join('\n'),
    ];
  });
}

function refusal(conclusion: Conclusion, cause: Cause): ValueObject {
  const { plan } = conclusion;
  const shapes = { domain: domainFailure, cancelled: cancellation, servers: failure };
  if (cause.type !== 'hosts') return shapes[cause.type](failureText(conclusion, cause));
  const byHost = [...cause.faults].map(([host, { message, step }]): [string, Value] => {
    const refused = step === undefined ? undefined : plan.hostSteps.get(host)?.[step];
    return [host, refused ? descriptionOf(plan.write.request, new StepFailure(refused, message)) : message];
  });
  return hostFailure(Object.fromEntries(byHost));
}

function rolloutReport(groups: readonly GroupRecord[]): string {
  const servers = groups.flatMap((group) => group.servers);
  const first = servers.find((server) => server.failure !== undefined);
  const verdicts = groups
    .filter(hasFailed)
    .map(
      (group) =>
        group.rejection ??
        `Group ${group.plan.name} allows ${counted(group.allowance, 'failure')} and had ${group.failures}.`,
    );
  const summary = [
    ...(verdicts.length > 0 ? verdicts : ['No server kept the change.']),
    undoing(servers),
    ...(first ? [`Full log: logs ${first.host}/${first.server}`] : []),
  ];
  return [...causes(servers), summary.join(' ')].join('\n');
}

function undoing(servers: readonly ServerRecord[]): string {
  const undone = servers.filter(({ state }) => state === 'rolled-back' || state === 'failed').length;
  if (servers.every(({ state }) => state === 'waiting')) return 'Nothing was changed.';
  return `${counted(undone, 'server')} ${undone === 1 ? 'was' : 'were'} rolled back, and the model is unchanged.`;
}

function causes(servers: readonly ServerRecord[]): string[] {
  const failures = servers.flatMap((server) => server.failure ?? []);
  const stuck = servers.flatMap(({ host, server, revertFailure }) =>
    revertFailure === undefined ? [] : `${host}/${server} could not be rolled back. ${revertFailure}`,
  );
  const shown = (all: string[], rest: string): string[] =>
    all.length > CAUSES_SHOWN + 1
      ? [...all.slice(0, CAUSES_SHOWN), `${all.length - CAUSES_SHOWN} more servers ${rest}.`]
      : all;
  return [...shown(failures, 'failed'), ...shown(stuck, 'could not be rolled back')];
}

function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
