// What is wrong with the deployments of a JVM that runs, and when to try them again.
import { enabled } from '../process/plan.ts';
import { describeFailure } from '../servers/failure.ts';
import { subjectsOf } from './differences.ts';
import { askReady } from './health.ts';
import type { Jvm } from './jvm.ts';
import type { WildFlyServerSpec } from './resources.ts';

const FIRST_RETRY = 10_000;
const LONGEST_RETRY = 300_000;

export function hasFailed(jvm: Jvm, name: string): boolean {
  const status = jvm.sight?.deployments.get(name);
  return status === 'FAILED' || status === 'STOPPED';
}

export function failureOf(jvm: Jvm, spec: WildFlyServerSpec, name: string): string | undefined {
  const cause = hasFailed(jvm, name)
    ? (jvm.failures.get(name) ?? "it has not started. The server's log has the cause")
    : jvm.unready.get(name);
  return cause === undefined ? undefined : describeFailure(name, spec, cause);
}

/** The deployments that the JVM does not have as `spec` has them. Outside a change, that is a failure. */
export function missing({ loaded }: Jvm, spec: WildFlyServerSpec): string[] {
  return loaded && loaded !== spec ? subjectsOf(loaded, spec, []).map(({ name }) => name) : [];
}

/** One that has missed its start-timeout is well from the moment that it passes its check. */
export async function askUnready(jvm: Jvm, spec: WildFlyServerSpec): Promise<void> {
  const unready = enabled(spec).filter(({ name }) => jvm.unready.has(name));
  for (const { name, process } of unready) {
    if ((await askReady(spec, jvm.connection, process)) === undefined) jvm.unready.delete(name);
  }
}

/** A deployment that failed at boot may have lacked only its database. */
export class Retries {
  #at = performance.now() + FIRST_RETRY;
  #pause = FIRST_RETRY;

  /** The deployments to try now. */
  due(jvm: Jvm, spec: WildFlyServerSpec): string[] {
    const absent = missing(jvm, spec);
    const failed = enabled(spec)
      .map(({ name }) => name)
      .filter((name) => hasFailed(jvm, name) || absent.includes(name));
    const now = performance.now();
    if (failed.length > 0 && now < this.#at) return [];
    this.#pause = failed.length === 0 ? FIRST_RETRY : Math.min(2 * this.#pause, LONGEST_RETRY);
    this.#at = now + this.#pause;
    return failed;
  }
}
