import { Refusal } from '../../shared/errors.ts';
import type { Goal } from '../servers/driver.ts';
import { Interrupted } from '../servers/runtime.ts';
import type { Supervision } from './phases.ts';
import { hasReached } from './progress.ts';

interface Waiter {
  readonly goal: Goal | 'stopped';
  resolve(): void;
  reject(error: Error): void;
}

/** Those who wait for one process to come up, or to be gone. */
export class Waiters {
  private readonly waiting = new Set<Waiter>();

  until(goal: Waiter['goal'], state: Supervision): Promise<void> {
    return new Promise((resolve, reject) => {
      this.waiting.add({ goal, resolve, reject });
      this.onStep(state);
    });
  }

  onStep(state: Supervision): void {
    const isStopped = state.phase.name === 'stopped';
    for (const waiter of this.waiting) {
      if (waiter.goal === 'stopped' ? isStopped : hasReached(state, waiter.goal)) waiter.resolve();
      else if (isStopped) waiter.reject(new Interrupted('The process was stopped.'));
      else continue;
      this.waiting.delete(waiter);
    }
  }

  onFailure(failure: string): void {
    for (const waiter of this.waiting) {
      if (waiter.goal === 'stopped') continue;
      waiter.reject(new Refusal(failure));
      this.waiting.delete(waiter);
    }
  }
}
