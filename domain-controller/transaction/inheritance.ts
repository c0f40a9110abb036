import type { Logger } from 'pino';
import { messageOf } from '../../shared/errors.ts';
import { type Inheritance, type Standing, takeUp } from './held-state.ts';
import type { Plan } from './planning.ts';

export interface InheritedChange {
  readonly plan: Plan;
  readonly standing: Standing;
  /** Its state as the journal has it. */
  readonly inherited: string;
}

/**
 * The held changes that this master can carry on. The others end like any change that was cut short:
 * each host hears in its welcome that they were aborted.
 */
export function inheritedFrom(around: Inheritance & { readonly log: Logger }): InheritedChange[] {
  const { store, scope, log } = around;
  const undo = (transaction: string, why: string): never[] => {
    log.warn({ transaction }, `Rollout ${transaction} is undone, since ${why}`);
    store.record({ type: 'aborted', transaction }).catch((error: unknown) => log.error(messageOf(error)));
    return [];
  };
  return Object.entries(store.held ?? {}).flatMap(([id, inherited]) => {
    if (scope.controller.adminOnly) return undo(id, 'the master is in admin-only mode.');
    try {
      const change = { ...takeUp(id, inherited, around), inherited };
      log.info({ transaction: id }, `Rollout ${id} was held when the last master ended, and is taken up.`);
      return [change];
    } catch (error) {
      return undo(id, `its state in the journal cannot be read: ${messageOf(error)}`);
    }
  });
}
