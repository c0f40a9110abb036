import { timingSafeEqual } from 'node:crypto';
import { join } from 'node:path';
import PQueue from 'p-queue';
import type { Logger } from 'pino';
import { messageOf, Refusal } from '../../errors.ts';
import { OperationError } from '../../model/operation.ts';
import type { Caller } from '../../model/scope.ts';
import { openStateFile, type StateFile } from '../../storage/state-file.ts';
import { Lifetime, limitedTo } from './ending.ts';
import { type TokenRecord, TOKENS_FORMAT, type TokenState } from './record.ts';
import { hashOf, idIn, newToken } from './text.ts';

const MOST_TOKENS = 1000;

export interface TokenOrder extends Pick<TokenRecord, 'name' | 'roles' | 'serverGroups' | 'maker'> {
  /** Milliseconds, or Infinity. */
  readonly lasts: number;
}

export interface TokenFacts extends Omit<TokenRecord, 'hash'> {
  readonly expired: boolean;
}

interface Entry {
  readonly record: TokenRecord;
  readonly lifetime: Lifetime;
}

export async function openTokens(dataFolder: string, log: Logger, now = Date.now): Promise<Tokens> {
  return new Tokens(await openStateFile(join(dataFolder, 'tokens.json'), TOKENS_FORMAT, log), now);
}

/** A master's API tokens. */
export class Tokens {
  readonly #turns = new PQueue({ concurrency: 1 });
  #entries: readonly Entry[];

  constructor(
    private readonly file: StateFile<TokenState>,
    private readonly now: () => number,
  ) {
    this.#entries = (file.saved?.tokens ?? []).map((record) => this.#entryOf(record));
  }

  /** Only whoever holds the whole token learns that it has expired. */
  admit(text: string, origin: string): Caller {
    const id = idIn(text);
    const entry = this.#entries.find(({ record }) => record.id === id);
    if (!entry || !timingSafeEqual(Buffer.from(entry.record.hash), Buffer.from(hashOf(text)))) {
      throw new Refusal('The token is not valid: it is mistyped, revoked, or from another master.');
    }
    const { record, lifetime } = entry;
    if (lifetime.isOver) {
      throw new Refusal(
        `The token ${record.name} has expired or is revoked. Make another with: token create`,
      );
    }
    const { roles, serverGroups } = record;
    const token = limitedTo(lifetime, { id: record.id, roles, ...(serverGroups && { serverGroups }) });
    return { user: `token:${record.name}`, realm: 'tokens', origin, mechanism: 'token', token };
  }

  list(): TokenFacts[] {
    return this.#entries.map(factsOf);
  }

  /** The result is the only place that ever holds the token's text. An expired token gives up its name. */
  create({ lasts, ...order }: TokenOrder): Promise<TokenFacts & { readonly token: string }> {
    return this.#turns.add(async () => {
      const others = this.#entries.filter(({ record }) => record.name !== order.name);
      if (this.#named(order.name)?.lifetime.isOver === false) {
        throw new OperationError(
          `There is a token ${order.name} already. Revoke it, or choose another name.`,
        );
      }
      if (others.length >= MOST_TOKENS) {
        throw new OperationError(`A master keeps at most ${MOST_TOKENS} tokens. Revoke some first.`);
      }
      const { id, text } = newToken();
      const time = this.now();
      const entry = this.#entryOf({
        id,
        ...order,
        hash: hashOf(text),
        created: new Date(time).toISOString(),
        expires: lasts === Infinity ? null : new Date(time + lasts).toISOString(),
      });
      await this.#save([...others, entry]);
      return { token: text, ...factsOf(entry) };
    });
  }

  /** The token ends first, so that a full disk cannot keep it alive. */
  revoke(name: string): Promise<void> {
    return this.#turns.add(async () => {
      const entry = this.#named(name);
      if (!entry) throw new OperationError(`There is no token ${name}. See: token list`);
      entry.lifetime.end();
      await this.#save(this.#entries.filter((other) => other !== entry)).catch((error: unknown) => {
        throw new OperationError(
          `The token ${name} is refused only until the master restarts. Revoke it again once this is mended: ` +
            messageOf(error),
        );
      });
    });
  }

  /** Resolves once all is on disk. */
  close(): Promise<void> {
    return this.#turns.onIdle();
  }

  #named(name: string): Entry | undefined {
    return this.#entries.find(({ record }) => record.name === name);
  }

  #entryOf(record: TokenRecord): Entry {
    const expires = record.expires === null ? Infinity : Date.parse(record.expires);
    return { record, lifetime: new Lifetime(expires, this.now) };
  }

  async #save(entries: readonly Entry[]): Promise<void> {
    await this.file.write(() => ({ tokens: entries.map(({ record }) => record) }));
    this.#entries = entries;
  }
}

function factsOf({ record, lifetime }: Entry): TokenFacts {
  const { id, name, roles, serverGroups, maker, created, expires } = record;
  return { id, name, roles, serverGroups, maker, created, expires, expired: lifetime.isOver };
}
