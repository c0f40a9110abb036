import { Cancelled } from '../activities.ts';
import { Refusal } from '../errors.ts';
import { type Address, hostOf } from '../model/address.ts';
import type { Place } from '../model/definition.ts';
import type { KnownHost } from '../model/known-hosts.ts';
import type { Answer, Operation } from '../model/operation.ts';
import type { Scope } from '../model/scope.ts';
import { isList, isObject, type Value, type ValueObject } from '../values/value.ts';
import { cutOffHosts, cutOffNotice, isKnownToMaster } from './cut-off.ts';
import { isMissing } from './errors.ts';
import { ANY, childPlace, childPlaces, hasWildcard, isWildcard, listedNames, parentPlace } from './places.ts';
import { addressValue } from './request.ts';
import { withWarnings } from './warnings.ts';

/** What one address gave: its entries in a wildcard's result, or its refusal. */
type Outcome = { readonly entries: readonly Value[]; readonly refusal?: Refusal };

/** Reads every resource that an address matches. What a file's root holds must exist, where it is named. */
export async function readMatches(
  root: Place,
  { name, address }: Operation,
  read: (place: Place) => Promise<Answer>,
): Promise<Answer> {
  const first = address.findIndex(([, each]) => isWildcard(each));
  const demanded = Math.min(first, hostOf(address) === undefined ? 1 : 2);
  const places = matches(parentPlace(root, address.slice(0, demanded)), address.slice(demanded));
  const outcomes = places.map((place, index) =>
    read(place).then(
      (answer): Outcome => ({ entries: entriesFor(name, place.address, answer, index) }),
      (error: unknown) => failure(place.address, error),
    ),
  );
  return merge(await Promise.all(outcomes));
}

/** Asks every host that matches, at once. One that lacks the resource adds nothing, and one that is cut off a warning. */
export async function readEveryHost(
  scope: Scope,
  operation: Operation,
  ask: (host: string, operation: Operation) => Promise<Answer>,
): Promise<Answer> {
  const ownHost = scope.controller.hostName;
  const listed = listedNames(hostOf(operation.address) ?? ANY);
  const cutOff = cutOffHosts(scope).filter(({ name }) => listed?.includes(name) ?? true);
  const standIns = isKnownToMaster(operation) ? cutOff.map(({ name }) => name) : [];
  const known = [...(scope.hosts?.names() ?? []), ...standIns].sort();
  const outcomes = (listed?.filter((host) => known.includes(host)) ?? known).map(
    async (host): Promise<Outcome> => {
      const address: Address = [['host', host], ...operation.address.slice(1)];
      if (standIns.includes(host) && !mayMatch(cutOff, host, address)) return { entries: [] };
      try {
        const answer = await ask(host, { ...operation, address });
        const { result } = answer;
        const entries =
          hasWildcard(address) && isList(result) ? result : entriesFor(operation.name, address, answer, 0);
        return { entries: host === ownHost ? entries : entries.map(withoutRolledBack) };
      } catch (error) {
        return isMissing(error) ? { entries: [] } : failure(address, error);
      }
    },
  );
  const warnings = cutOff.map((host) => cutOffNotice(host, scope));
  return withWarnings(merge(await Promise.all(outcomes)), warnings);
}

/** A server that is sought by name on every host is not reported as failed on a host that never had it. */
function mayMatch(cutOff: readonly KnownHost[], host: string, address: Address): boolean {
  const sought = address[1]?.[1] ?? ANY;
  const servers = cutOff.find(({ name }) => name === host)?.servers ?? [];
  return isWildcard(sought) || servers.some(({ name }) => name === sought);
}

/** One resource's part in the result of a wildcard read. */
export function entry(address: Address, { result = null, headers }: Answer): ValueObject {
  return {
    address: addressValue(address),
    outcome: 'success',
    result,
    ...(headers && { 'response-headers': headers }),
  };
}

/** WildFly prints an undefined `rolled-back` in just these places, and scripts count lines. */
function entriesFor(operation: string, address: Address, answer: Answer, index: number): Value[] {
  const plain = entry(address, answer);
  if (operation !== 'query') return [{ ...plain, ...(index > 0 && { 'rolled-back': null }) }];
  if (plain.result === null) return [];
  return [{ address: null, outcome: null, 'rolled-back': null, ...plain }];
}

function withoutRolledBack(item: Value): Value {
  return isObject(item)
    ? Object.fromEntries(Object.entries(item).filter(([key]) => key !== 'rolled-back'))
    : item;
}

function matches(from: Place, [step, ...rest]: Address): Place[] {
  if (!step) return [from];
  const [type, name] = step;
  const children =
    name === ANY
      ? [...childPlaces(from, type).values()]
      : (listedNames(name) ?? [name]).map((each) => childPlace(from, type, each));
  return children.flatMap((child) => (child ? matches(child, rest) : []));
}

function failure(address: Address, error: unknown): Outcome {
  if (!(error instanceof Refusal) || error instanceof Cancelled) throw error;
  const failed = { address: addressValue(address), outcome: 'failed', 'failure-description': error.message };
  return { entries: [failed], refusal: error };
}

/** One failure must not hide the other answers, but where all failed the request itself is at fault. */
function merge(outcomes: readonly Outcome[]): Answer {
  const answered = outcomes.filter(({ entries }) => entries.length > 0);
  const refusal = answered[0]?.refusal;
  if (refusal && answered.every((outcome) => outcome.refusal)) throw refusal;
  return { result: answered.flatMap(({ entries }) => entries) };
}
