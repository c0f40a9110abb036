import { Refusal } from '../errors.ts';
import type { Address } from '../model/address.ts';
import type { Place } from '../model/definition.ts';
import type { Answer, Operation } from '../model/operation.ts';
import type { HostAccess } from '../model/scope.ts';
import { isList, type Value } from '../values/value.ts';
import { isNoSuchResource } from './errors.ts';
import { ANY, childPlace, childPlaces, hasWildcard, placeAt } from './places.ts';
import { addressValue } from './request.ts';

/** What one address gave: its entries in a wildcard's result, or its refusal. */
type Outcome = { readonly entries: readonly Value[]; readonly refusal?: Refusal };

/** Reads every resource that an address matches. The part before the first wildcard must exist. */
export async function readMatches(
  root: Place,
  address: Address,
  read: (place: Place) => Promise<Answer>,
): Promise<Answer> {
  const first = address.findIndex(([, name]) => name === ANY);
  const places = matches(placeAt(root, address.slice(0, first)), address.slice(first));
  const outcomes = places.map((place) =>
    read(place).then(
      (answer): Outcome => ({ entries: [entry(place.address, answer)] }),
      (error: unknown) => failure(place.address, error),
    ),
  );
  return merge(await Promise.all(outcomes));
}

/** Asks every host at once. One that lacks the resource adds nothing. */
export async function readEveryHost(hosts: HostAccess, operation: Operation): Promise<Answer> {
  const outcomes = hosts.names().map(async (host): Promise<Outcome> => {
    const address: Address = [['host', host], ...operation.address.slice(1)];
    try {
      const answer = await hosts.execute(host, { ...operation, address });
      return {
        entries: hasWildcard(address) && isList(answer.result) ? answer.result : [entry(address, answer)],
      };
    } catch (error) {
      return isNoSuchResource(error) ? { entries: [] } : failure(address, error);
    }
  });
  return merge(await Promise.all(outcomes));
}

/** One resource's part in the result of a wildcard read. */
export function entry(address: Address, { result = null, headers }: Answer): Value {
  return {
    address: addressValue(address),
    outcome: 'success',
    result,
    ...(headers && { 'response-headers': headers }),
  };
}

function matches(from: Place, [step, ...rest]: Address): Place[] {
  if (!step) return [from];
  const [type, name] = step;
  const children = name === ANY ? [...childPlaces(from, type).values()] : [childPlace(from, type, name)];
  return children.flatMap((child) => (child ? matches(child, rest) : []));
}

function failure(address: Address, error: unknown): Outcome {
  if (!(error instanceof Refusal)) throw error;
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
