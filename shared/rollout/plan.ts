import { OperationError } from '../model/operation.ts';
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
  const keys = ['rolling-to-servers', 'max-failed-servers', 'max-failure-percentage'];
  const policy = objectWith(value ?? {}, keys, place);
  return {
    name,
    rolling: flag(policy, 'rolling-to-servers', place) ?? false,
    maxFailedServers: count(policy, 'max-failed-servers', place, 2 ** 31 - 1),
    maxFailurePercentage: count(policy, 'max-failure-percentage', place, 100),
  };
}

function flag(object: ValueObject, key: string, place: string): boolean | undefined {
  const value = field(object, key);
  if (value === null) return undefined;
  if (typeof value === 'boolean') return value;
  if (typeof value === 'string' && /^(true|false)$/i.test(value)) return value.toLowerCase() === 'true';
  return refuse(`${key} of ${place} must be true or false`);
}

function count(object: ValueObject, key: string, place: string, max: number): number | undefined {
  const value = field(object, key);
  if (value === null) return undefined;
  const scalar = typeof value === 'string' || typeof value === 'number' || typeof value === 'bigint';
  if (scalar && /^\d+$/.test(String(value)) && Number(value) <= max) return Number(value);
  return refuse(`${key} of ${place} must be a whole number from 0 to ${max}`);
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
