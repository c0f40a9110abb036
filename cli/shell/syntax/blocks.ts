import { Refusal } from '../../../shared/errors.ts';
import { LineFailure } from '../failure.ts';
import type { Line } from '../script.ts';

export type Statement = Line | Block;

/** An `if`, a `try` or a `for`, with all that it holds. */
export interface Block {
  readonly keyword: Opener;
  /** The line that begins it. */
  readonly head: Line;
  /** The statements behind each of its keywords, such as `if` and `else`. */
  readonly parts: Map<string, Statement[]>;
}

type Opener = keyof typeof GRAMMAR;

interface OpenBlock {
  readonly block: Block;
  part: string;
}

const MAX_BLOCK_NESTING = 100;

/** Each block's keywords, in the order that they may come. The last one ends it. */
const GRAMMAR = {
  if: ['if', 'else', 'end-if'],
  try: ['try', 'catch', 'finally', 'end-try'],
  for: ['for', 'done'],
} as const;
const KEYWORD = /^\s*(if|else|end-if|try|catch|finally|end-try|for|done)(?=[\s(]|$)(?!\s+--help\s*$)(.*)/s;

/** Collects lines into statements, so that no part of a block runs before its end has been read. */
export class BlockReader {
  private readonly open: OpenBlock[] = [];

  /** The outermost block that still lacks its end. */
  get unfinished(): Block | undefined {
    return this.open[0]?.block;
  }

  /** Gives the statement that this line completes, if any. A line out of place is refused and left out. */
  add(line: Line): Statement | undefined {
    const [, keyword, rest = ''] = KEYWORD.exec(line.text) ?? [];
    if (keyword === undefined) return this.append(line);
    const argument = rest.trim();
    const discards = keyword === 'done' && argument === '--discard';
    if (keyword !== 'if' && keyword !== 'for' && !discards && !/^(#|$)/.test(argument)) {
      refuse(line, `${keyword} must stand alone on its line.`);
    }
    if (isOpener(keyword)) return this.begin(keyword, line);
    const finished = this.advance(keyword, line);
    return finished && !discards ? this.append(finished) : undefined;
  }

  private begin(keyword: Opener, head: Line): undefined {
    if (this.open.length >= MAX_BLOCK_NESTING) {
      refuse(head, `Blocks are nested more than ${MAX_BLOCK_NESTING} deep.`);
    }
    this.open.push({ block: { keyword, head, parts: new Map([[keyword, []]]) }, part: keyword });
  }

  /** Goes on to the next part of the innermost block, and gives the block if that is its end. */
  private advance(keyword: string, line: Line): Block | undefined {
    const innermost = this.open.at(-1) ?? refuse(line, `${keyword} has no block to belong to.`);
    const { block, part } = innermost;
    const order: readonly string[] = GRAMMAR[block.keyword];
    const allowed = order.slice(order.indexOf(part) + 1);
    if (!allowed.includes(keyword)) {
      refuse(line, `${keyword} cannot follow ${part}. Expected ${allowed.join(' or ')}.`);
    }
    if (keyword === endOf(block)) return this.open.pop()?.block;
    innermost.part = keyword;
    block.parts.set(keyword, []);
    return undefined;
  }

  private append(statement: Statement): Statement | undefined {
    const innermost = this.open.at(-1);
    if (!innermost) return statement;
    innermost.block.parts.get(innermost.part)?.push(statement);
    return undefined;
  }
}

function isOpener(keyword: string): keyword is Opener {
  return Object.hasOwn(GRAMMAR, keyword);
}

export function endOf({ keyword }: Block): string | undefined {
  return GRAMMAR[keyword].at(-1);
}

function refuse({ place }: Line, fault: string): never {
  throw place === undefined ? new Refusal(fault) : new LineFailure(place, new Refusal(fault));
}
