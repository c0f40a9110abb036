import { Refusal } from '../../shared/errors.ts';
import { field, isObject, type Value, type ValueObject } from '../../shared/values/value.ts';
import { plainText } from './results.ts';

/** The controller has answered with a failure. The message is that answer, ready to print. */
export class OperationFailure extends Refusal {
  constructor(
    message: string,
    readonly response: ValueObject,
  ) {
    super(message);
  }
}

/** A line of a script has failed, for the reason in `cause`. */
export class LineFailure extends Error {
  constructor(
    readonly place: string,
    cause: unknown,
  ) {
    super(`${place}: this command has failed.`, { cause });
  }
}

/** Gives a failure of `work` this place, unless it has one already. */
export async function at(place: string | undefined, work: () => Promise<void>): Promise<void> {
  try {
    await work();
  } catch (error) {
    throw place === undefined || error instanceof LineFailure ? error : new LineFailure(place, error);
  }
}

export function succeeded(response: ValueObject): boolean {
  return field(response, 'outcome') === 'success';
}

/** A description as lines for people. Where it nests, by step or by host, each level is indented. */
export function describeFailure(description: Value): string {
  if (!isObject(description)) return plainText(description);
  const parts = Object.entries(description).map(([heading, inner]) =>
    heading === 'domain-failure-description'
      ? describeFailure(inner)
      : `${heading.replace(/:?$/, ':')}\n${describeFailure(inner).replace(/^/gm, '  ')}`,
  );
  return parts.join('\n');
}
