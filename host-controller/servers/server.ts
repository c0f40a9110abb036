import { Refusal } from '../../shared/errors.ts';
import type { ServerSpec } from '../../shared/spec/server-spec.ts';
import type { LogChunk, LogRequest } from '../../shared/spec/server-status.ts';
import type { Balancer } from '../../shared/topology/balancer.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import { Course } from './course.ts';
import type { Plan } from './driver.ts';
import type { Server } from './runtime.ts';
import { type Serving, servingOf } from './serving.ts';

/** A server over any runtime, as operators and balancers deal with it. It does no I/O and sets no timer. */
export class DrivenServer<P extends Plan> extends Course<P> implements Server {
  serving(): Serving | undefined {
    return this.rotation.show(
      servingOf({ ...this.status(), ...(this.suspension.isLifting && { suspended: true }) }),
    );
  }

  balancer(): Balancer | undefined {
    return this.driver.balancer?.();
  }

  canTake(spec: ServerSpec): boolean {
    return !this.standing || this.driver.canTake(spec);
  }

  adapts(spec: ServerSpec): boolean {
    return this.driver.adapts?.(spec) ?? false;
  }

  async setSuspended(suspended: boolean, drainTime = 0): Promise<void> {
    if (!this.standing) return;
    const { running, suspended: was = false } = this.standing;
    this.standing = { ...this.standing, suspended };
    const recorded = this.driver.record(this.standing);
    const tell = (): Promise<void> | undefined => this.driver.suspend?.(suspended);
    await this.suspension.set({ spec: running.spec, was, suspended, drainTime, recorded, tell });
  }

  async withdraw(drainTime: number): Promise<number> {
    return this.standing ? this.rotation.withdraw(this.standing.running.spec, drainTime) : drainTime;
  }

  stop(drainTime?: number): Promise<void> {
    return this.halt('stop', drainTime);
  }

  kill(): Promise<void> {
    return this.halt('kill');
  }

  async ask(operation: ValueObject, timeout?: number): Promise<ValueObject> {
    if (!this.driver.ask) throw new Refusal('it is not a WildFly server');
    return this.driver.ask(operation, timeout);
  }

  readLog(folder: string, request: LogRequest): Promise<LogChunk> {
    return this.driver.readLog(folder, request);
  }
}
