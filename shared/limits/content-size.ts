import { Refusal } from '../errors.ts';
import type { Management } from '../management/management.ts';
import type { Properties } from '../values/expressions.ts';
import { parseSize } from '../values/quantities.ts';

const PROPERTY = 'reeve.content.max-size';

/** Input is larger than a limit allows. */
export class Excess extends Refusal {}

/** The most bytes of one upload or download. */
export function contentLimitOf(properties: Properties): number {
  const text = properties.get(PROPERTY) ?? '4g';
  const limit = parseSize(text);
  if (limit) return limit;
  throw new Refusal(`${PROPERTY} must be a size such as 500m or 8g, not '${text}'.`);
}

export function checkContentSize(size: number, limit: number): void {
  if (!(size > limit)) return;
  const shown = limit % 2 ** 20 === 0 ? `${limit / 2 ** 20} MiB` : `${limit} bytes`;
  throw new Excess(
    `The content is larger than the limit of ${shown}. Raise it on the master with -D${PROPERTY}=SIZE.`,
  );
}

/** The same bytes, which fail at the first piece past the limit. */
export async function* within(
  bytes: AsyncIterable<Uint8Array> | Iterable<Uint8Array>,
  limit: number,
): AsyncIterable<Uint8Array> {
  let size = 0;
  for await (const piece of bytes) {
    checkContentSize((size += piece.length), limit);
    yield piece;
  }
}

/** Bytes whose sender has announced that there are at least so many. */
export interface Announced extends AsyncIterable<Uint8Array> {
  readonly leastSize?: number;
}

export function withContentLimit(management: Management, limit: number): Management {
  return {
    execute: (...given) => management.execute(...given),
    async addContent(bytes: Announced, caller) {
      checkContentSize(bytes.leastSize ?? 0, limit);
      return management.addContent(within(bytes, limit), caller);
    },
    openPage: management.openPage?.bind(management),
  };
}
