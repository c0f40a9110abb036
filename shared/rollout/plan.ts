import { OperationError } from '../model/operation.ts';
import { parseDuration } from '../values/quantities.ts';
import { field, isList, isObject, Property, type Value, type ValueObject } from '../values/value.ts';

export interface RolloutPlan {
  /** Steps run in order, and the groups of one step side by side. */
  readonly steps: readonly (readonly GroupPlan[])[];
  readonly rollbackAcrossGroups: boolean;
}

export interface GroupPlan {
  readonly name: string;
  readonly rolling: boolean;
  /** How many servers a rolling group takes at a time, if not one. */
  readonly batch?: { readonly count: number } | { readonly percentage: number };
  readonly canary?: CanaryPlan;
  readonly maxFailedServers?: number;
  readonly maxFailurePercentage?: number;
}

/** The servers that go first, and what the rest of their group waits for. */
export interface CanaryPlan {
  readonly servers: number;
  /** In milliseconds. Absent where an operator promotes them. */
  readonly bakeTime?: number;
  readonly gate?: Gate;
}

export interface Gate {
  readonly maxErrorPercentage: number;
  /** Fewer are no evidence either way. */
  readonly minRequests: number;
}

export const GROUP_KEYS = [
  'rolling-to-servers',
  'max-failed-servers',
  'max-failure-percentage',
  'batch-size',
  'canary',
  'bake-time',
  'max-error-percentage',
  'min-requests',
];
const NEEDS = [
  ['bake-time', 'canary'],
  ['max-error-percentage', 'canary'],
  ['min-requests', 'max-error-percentage'],
] as const;
const MAX_INT = 2 ** 31 - 1;
const MIN_REQUESTS = 100;

/** Reads `{"in-series": […], "rollback-across-groups": …}`. Booleans and numbers may be strings. */
export function parsePlan(value: Value): RolloutPlan {
  const plan = objectWith(value, ['in-series', 'rollback-across-groups'], 'the plan');
  const series = field(plan, 'in-series');
  if (!isList(series) || series.length === 0) refuse('in-series must be a list of at least one step');
  const steps = series.map((step, index) => parseStep(step, `step ${index + 1}`));

  const seen = new Set<string>();
  for (const { name } of steps.flat()) {
    if (seen.has(name)) refuse(`it names group ${name} twice`);
    seen.add(name);
  }
  return { steps, rollbackAcrossGroups: flag(plan, 'rollback-across-groups', 'the plan') ?? true };
}

/** How many of a group's servers may fail without failing the group. */
export function allowance(group: GroupPlan, servers: number): number {
  if (group.maxFailurePercentage === undefined) return group.maxFailedServers ?? 0;
  return Math.floor((servers * group.maxFailurePercentage) / 100);
}

/** How many servers of a rolling group move together. A share is rounded down, to no less than one. */
export function batchSize({ batch }: GroupPlan, servers: number): number {
  if (!batch) return 1;
  return 'count' in batch ? batch.count : Math.max(1, Math.floor((servers * batch.percentage) / 100));
}

function parseStep(value: Value, place: string): GroupPlan[] {
  const [only, ...more] = Object.entries(objectWith(value, ['server-group', 'concurrent-groups'], place));
  if (!only || more.length > 0) refuse(`${place} needs either server-group or concurrent-groups`);
  const [kind, named] = only;
  const groups = Object.entries(asObject(named, `${kind} in ${place}`));
  if (groups.length === 0) refuse(`${place} names no group`);
  if (kind === 'server-group' && groups.length > 1) {
    refuse(`${place} names ${groups.length} groups under server-group; use concurrent-groups`);
  }
  return groups.map(([name, policy]) => parseGroup(name, policy));
}

function parseGroup(name: string, value: Value): GroupPlan {
  const place = `group ${name}`;
  const policy = objectWith(value ?? {}, GROUP_KEYS, place);
  const [rolling, batch] = [flag(policy, 'rolling-to-servers', place), parseBatch(policy, place)];
  if (batch && rolling === false) refuse(`${place} has a batch-size, and also rolling-to-servers=false`);
  const canary = parseCanary(policy, place);
  return {
    name,
    rolling: rolling ?? batch !== undefined,
    ...(batch && { batch }),
    ...(canary && { canary }),
    maxFailedServers: count(policy, 'max-failed-servers', place, MAX_INT),
    maxFailurePercentage: count(policy, 'max-failure-percentage', place, 100),
  };
}

function parseBatch(policy: ValueObject, place: string): GroupPlan['batch'] {
  const value = field(policy, 'batch-size');
  if (value === null) return undefined;
  const [, digits, percent] = /^(\d+)(%?)$/.exec(textOf(value)) ?? [];
  const size = Number(digits);
  if (size >= 1 && size <= (percent ? 100 : MAX_INT)) return percent ? { percentage: size } : { count: size };
  return refuse(`batch-size of ${place} must be a whole number from 1, or a share from 1% to 100%`);
}

function parseCanary(policy: ValueObject, place: string): CanaryPlan | undefined {
  const has = (key: string): boolean => field(policy, key) !== null;
  for (const [key, needed] of NEEDS) {
    if (has(key) && !has(needed)) refuse(`${key} of ${place} has no effect without ${needed}`);
  }
  const servers = count(policy, 'canary', place, MAX_INT, 1);
  if (servers === undefined) return undefined;
  const bakeTime = parseDuration(textOf(field(policy, 'bake-time')));
  if (has('bake-time') && bakeTime === undefined)
    refuse(`bake-time of ${place} must be a duration such as 30s or 5m`);
  if (!has('max-error-percentage')) return { servers, bakeTime };

  const percentage = /^(\d+(?:\.\d+)?)%?$/.exec(textOf(field(policy, 'max-error-percentage')))?.[1];
  const maxErrorPercentage = Number(percentage);
  if (!(maxErrorPercentage < 100))
    refuse(`max-error-percentage of ${place} must be a number from 0 to under 100`);
  const minRequests = count(policy, 'min-requests', place, MAX_INT) ?? MIN_REQUESTS;
  return { servers, bakeTime, gate: { maxErrorPercentage, minRequests } };
}

function flag(object: ValueObject, key: string, place: string): boolean | undefined {
  const value = field(object, key);
  if (value === null) return undefined;
  if (typeof value === 'boolean') return value;
  if (typeof value === 'string' && /^(true|false)$/i.test(value)) return value.toLowerCase() === 'true';
  return refuse(`${key} of ${place} must be true or false`);
}

function count(object: ValueObject, key: string, place: string, max: number, min = 0): number | undefined {
  const value = field(object, key);
  if (value === null) return undefined;
  const number = /^\d+$/.test(textOf(value)) ? Number(value) : NaN;
  if (number >= min && number <= max) return number;
  return refuse(`${key} of ${place} must be a whole number from ${min} to ${max}`);
}

/** Empty for what is neither a string nor a number. */
function textOf(value: Value): string {
  return typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint'
    ? String(value)
    : '';
}

function objectWith(value: Value, keys: readonly string[], place: string): ValueObject {
  const object = asObject(value, place);
  const unknown = Object.keys(object).find((key) => !keys.includes(key));
  if (unknown !== undefined) refuse(`${place} has the unknown key ${unknown}; it takes ${keys.join(', ')}`);
  return object;
}

function asObject(value: Value, place: string): ValueObject {
  if (value instanceof Property) return { [value.name]: value.value };
  return isObject(value) ? value : refuse(`${place} must be an object`);
}

function refuse(fault: string): never {
  throw new OperationError(`The rollout plan is not valid: ${fault}.`);
}
