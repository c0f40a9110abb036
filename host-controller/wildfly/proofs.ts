import type { DeploymentSpec } from '../../shared/spec/server-spec.ts';
import type { DeploymentStatus, Listeners } from '../../shared/spec/server-status.ts';
import { enabled } from '../process/plan.ts';
import type { Supervisor } from '../process/supervisor.ts';
import { describeFailure } from '../servers/failure.ts';
import { failureOf, missing } from './ailments.ts';
import type { Jvm } from './jvm.ts';
import { boundIn, listenersOf } from './listeners.ts';
import type { WildFlyServerSpec } from './resources.ts';

interface Subject {
  readonly spec: WildFlyServerSpec;
  readonly supervisor: Supervisor;
  readonly jvm: Jvm | undefined;
  readonly isUp: boolean;
}

/** Which of a server's deployments are being judged, and so how each of them stands. */
export class Proofs {
  /** True for one that an earlier controller has seen healthy, and that stays in rotation meanwhile. */
  readonly #unproven = new Map<string, boolean>();
  #changes = 0;

  constructor(private readonly server: Subject) {}

  get isChanging(): boolean {
    return this.#changes > 0;
  }

  begin(): void {
    this.#changes++;
  }

  demand(deployments: readonly DeploymentSpec[], isTrusted = false): void {
    for (const { name } of deployments) this.#unproven.set(name, isTrusted);
  }

  end(): void {
    if (--this.#changes === 0) this.#unproven.clear();
  }

  listeners(binding?: string): Listeners {
    const { spec, jvm, isUp } = this.server;
    return listenersOf(jvm?.bound ?? boundIn(spec), isUp ? jvm?.ports() : undefined, binding);
  }

  /** Without WildFly's word, which comes with the next look, an adopted deployment is as well as its JVM. */
  statuses(): DeploymentStatus[] {
    const { jvm, spec, supervisor } = this.server;
    const process = supervisor.status();
    const absent = jvm && !this.isChanging ? missing(jvm, spec) : [];
    return enabled(spec).map(({ name, process: { binding } }): DeploymentStatus => {
      const status = { ...process, name, listeners: this.listeners(binding) };
      if (process.state !== 'ready') return status;
      const isTrusted = this.#unproven.get(name);
      if (isTrusted !== undefined)
        return { ...status, state: 'starting', fit: isTrusted && supervisor.isHealthy };
      const failure = absent.includes(name)
        ? describeFailure(name, spec, 'it could not be put in place')
        : jvm && failureOf(jvm, spec, name);
      return failure === undefined ? status : { ...status, state: 'failed', failure };
    });
  }
}
