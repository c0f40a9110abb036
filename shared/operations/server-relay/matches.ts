import { isMisaddressed } from '../../engine/errors.ts';
import { ANY, hasWildcard, listedNames } from '../../engine/places.ts';
import { addressValue } from '../../engine/request.ts';
import { entry } from '../../engine/wildcards.ts';
import { Refusal } from '../../errors.ts';
import type { Address } from '../../model/address.ts';
import type { Answer } from '../../model/operation.ts';
import { isList, type Value } from '../../values/value.ts';

export interface Match {
  /** From the domain's root. It may still have a wildcard further down. */
  readonly address: Address;
  readonly ask: () => Promise<Answer>;
}

interface Outcome {
  readonly entries: readonly Value[];
  readonly refusal?: Refusal;
}

export function namesMatching(pattern: string, names: readonly string[]): readonly string[] {
  return pattern === ANY ? names : (listedNames(pattern) ?? [pattern]).filter((name) => names.includes(name));
}

/** A wildcard's result. What lacks the resource adds nothing, and the read fails only if all the others do. */
export async function readAll(operation: string, matches: readonly Match[]): Promise<Answer> {
  const outcomes = await Promise.all(matches.map((match) => outcomeOf(operation, match)));
  const answered = outcomes.filter(({ entries }) => entries.length > 0);
  const refusal = answered[0]?.refusal;
  if (refusal && answered.every((outcome) => outcome.refusal)) throw refusal;
  return { result: answered.flatMap(({ entries }) => entries) };
}

async function outcomeOf(operation: string, { address, ask }: Match): Promise<Outcome> {
  try {
    const answer = await ask();
    const { result = null } = answer;
    if (hasWildcard(address) && isList(result)) return { entries: result };
    return { entries: operation === 'query' && result === null ? [] : [entry(address, answer)] };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    if (isMisaddressed(error)) return { entries: [] };
    const failed = {
      address: addressValue(address),
      outcome: 'failed',
      'failure-description': error.message,
    };
    return { entries: [failed], refusal: error };
  }
}
