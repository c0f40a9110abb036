// A rollout as the controller describes it, and the requests that read one.
import { operationValue } from '../../../shared/engine/request.ts';
import type { ManagementClient } from '../../../shared/management/client.ts';
import type { ProgressState } from '../../../shared/management/management.ts';
import type { Address } from '../../../shared/model/address.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import type { CanaryPhase, RolloutState } from '../../../shared/rollout/rollouts.ts';
import { field, isList, type Value, type ValueObject } from '../../../shared/values/value.ts';
import { succeeded } from '../failure.ts';
import { fieldsOf, plainText } from '../results.ts';

const MANAGEMENT: Address = [['core-service', 'management']];

export interface Rollout {
  readonly id: string;
  readonly title: string;
  readonly caller: string;
  readonly state: RolloutState;
  readonly startTime: number;
  readonly endTime?: number;
  readonly elapsed: number;
  readonly waitingFor: readonly string[];
  readonly blockedBy: readonly string[];
  readonly groups: readonly string[];
  readonly canaries: readonly Canary[];
  readonly servers: readonly Turn[];
  readonly failure?: string;
  readonly warnings: readonly string[];
  /** The id and the attributes as they came, for JSON. */
  readonly facts: ValueObject;
}

export interface Canary {
  readonly group: string;
  readonly phase: CanaryPhase;
  readonly bakeTimeLeft?: number;
  readonly requests?: number;
  readonly errors?: number;
  readonly minRequests?: number;
}

export interface Turn {
  readonly group: string;
  readonly host: string;
  readonly server: string;
  readonly state: ProgressState;
  readonly isCanary: boolean;
  readonly failure?: string;
}

export function addressOfRollout(id: string): Address {
  return [...MANAGEMENT, ['rollout', id]];
}

export function hasEnded({ state }: Rollout): boolean {
  return state === 'saved' || state === 'failed' || state === 'aborted';
}

export function isMoving({ servers }: Rollout): boolean {
  return servers.some(({ state }) => state === 'updating' || state === 'rolling-back');
}

/** A rollout reads `paused` while its last servers are still finishing. */
export function waitsForPerson(rollout: Rollout): boolean {
  return ['paused', 'awaiting-promotion'].includes(rollout.state) && !isMoving(rollout);
}

/** How many servers have taken the change. */
export function updatedCount({ servers }: Rollout): number {
  return servers.filter(({ state }) => state === 'updated' || state === 'restart-required').length;
}

/** Undefined where the controller lists none by this id. */
export async function readRollout(client: ManagementClient, id: string): Promise<Rollout | undefined> {
  const read = { address: addressOfRollout(id), name: 'read-resource', parameters: {}, headers: {} };
  const response = await client.execute(operationValue(read));
  return succeeded(response) ? rolloutIn(id, field(response, 'result')) : undefined;
}

/** Oldest first. Undefined where the controller is too old to know of rollouts. */
export async function readRollouts(
  execute: (operation: Operation) => Promise<ValueObject>,
): Promise<Rollout[] | undefined> {
  const parameters = { 'child-type': 'rollout' };
  const response = await execute({
    address: MANAGEMENT,
    name: 'read-children-resources',
    parameters,
    headers: {},
  });
  if (!succeeded(response)) return undefined;
  const all = [...fieldsOf(field(response, 'result'))].map(([id, facts]) => rolloutIn(id, facts));
  return all.sort((a, b) => a.startTime - b.startTime);
}

function rolloutIn(id: string, facts: Value): Rollout {
  const groups = items(facts, 'groups');
  return {
    id,
    title: text(facts, 'title') ?? '',
    caller: text(facts, 'caller') ?? '',
    state: text(facts, 'state') as RolloutState,
    startTime: number(facts, 'start-time') ?? 0,
    endTime: number(facts, 'end-time'),
    elapsed: number(facts, 'elapsed-time') ?? 0,
    waitingFor: items(facts, 'waiting-for').map(plainText),
    blockedBy: items(facts, 'blocked-by').map(plainText),
    groups: groups.map((group) => text(group, 'name') ?? ''),
    canaries: groups.flatMap(canaryIn),
    servers: items(facts, 'servers').map(turnIn),
    failure: text(facts, 'failure'),
    warnings: items(facts, 'warnings').map(plainText),
    facts: { id, ...Object.fromEntries(fieldsOf(facts)) },
  };
}

function canaryIn(group: Value): Canary[] {
  const canary = field(group, 'canary');
  if (canary === null) return [];
  return [
    {
      group: text(group, 'name') ?? '',
      phase: text(canary, 'phase') as CanaryPhase,
      bakeTimeLeft: number(canary, 'bake-time-left'),
      requests: number(canary, 'requests'),
      errors: number(canary, 'errors'),
      minRequests: number(canary, 'min-requests'),
    },
  ];
}

function turnIn(turn: Value): Turn {
  return {
    group: text(turn, 'group') ?? '',
    host: text(turn, 'host') ?? '',
    server: text(turn, 'server') ?? '',
    state: text(turn, 'state') as ProgressState,
    isCanary: field(turn, 'canary') === true,
    failure: text(turn, 'failure'),
  };
}

function text(facts: Value, name: string): string | undefined {
  const value = field(facts, name);
  return value === null ? undefined : plainText(value);
}

function number(facts: Value, name: string): number | undefined {
  const value = field(facts, name);
  return value === null ? undefined : Number(value);
}

function items(facts: Value, name: string): readonly Value[] {
  const value = field(facts, name);
  return isList(value) ? value : [];
}
