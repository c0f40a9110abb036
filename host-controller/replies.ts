import { DOMAIN } from '../shared/definitions/domain.ts';
import { kindOf } from '../shared/engine/engine.ts';
import type { Command, Reply } from '../shared/link/commands.ts';

const REPLIES_KEPT = 1000;

/** The newest replies by command id, so that a command which comes again is not done again. */
export class Replies {
  readonly #kept = new Map<string, Promise<Reply>>();

  once(id: string, perform: () => Promise<Reply>): Promise<Reply> {
    const reply = this.#kept.get(id) ?? perform();
    this.#kept.set(id, reply);
    if (this.#kept.size > REPLIES_KEPT) this.#kept.delete(this.#kept.keys().next().value ?? id);
    return reply;
  }
}

/** Doing it twice is harmless, so its reply, which may be large, is not kept. */
export function isRepeatable(command: Command): boolean {
  if (command.type === 'execute') return kindOf(DOMAIN, command.operation) === 'read';
  return command.type === 'ping' || command.type === 'preview';
}
