import { messageOf } from '../../shared/errors.ts';
import { type Command, HostRefusal, type Reply } from '../../shared/link/commands.ts';
import type { Answer } from '../../shared/model/operation.ts';
import { DEFAULT_DEADLINE, Disconnected, type HostRegistry } from '../hosts/registry.ts';
import type { Step } from '../requests/steps.ts';
import type { Finding } from '../rollout/events.ts';
import type { Plan } from './planning.ts';
import type { TransactionEvent } from './events.ts';
import type { Participants } from './transaction.ts';

/** The commands that one transaction sends to hosts, each with its deadline, and what it learns from them. */
export class Errands {
  readonly answers: Map<Step, Answer>;
  readonly warnings: string[] = [];
  /** The caller need not wait for the rollout. */
  detached: boolean;
  readonly participants: Pick<Participants, 'hosts' | 'away' | 'owners'>;

  readonly #transaction: string;
  readonly #budgets = new Map<string, number>();

  constructor(
    private readonly plan: Plan,
    private readonly hosts: HostRegistry,
    private readonly isUndecided: () => boolean,
  ) {
    this.#transaction = plan.write.activity.id;
    this.answers = new Map(plan.draft.answers);
    this.detached = plan.draft.actions.some((action) => action.type === 'restart' && !action.blocking);
    const owners = [...plan.hostSteps.keys()];
    const [connected, away] = this.#reachesAll ? [hosts.names(), hosts.away()] : [[], []];
    this.participants = { hosts: [...new Set([...owners, ...connected])], away, owners };
  }

  async prepare(host: string): Promise<TransactionEvent> {
    const command = {
      type: 'prepare',
      transaction: this.#transaction,
      proposal: this.plan.proposalFor(host),
    } as const;
    try {
      const reply = await this.#send(host, command, 'accept the change and fetch its content');
      this.plan.hostSteps
        .get(host)
        ?.forEach((step, index) => this.answers.set(step, reply.answers?.[index] ?? {}));
      this.detached ||= reply.detached ?? false;
      this.warnings.push(...(reply.warnings ?? []));
      const targets = this.#findingsIn(host, reply).map(({ server, group, down }) => ({
        host,
        server,
        group,
        down,
      }));
      return { type: 'prepared', host, targets };
    } catch (error) {
      return refusal(host, error);
    }
  }

  /** It may have to wait for a server's update, so a short `blocking-timeout` is no limit to it. */
  async recheck(host: string): Promise<TransactionEvent> {
    const proposal = { ...this.plan.proposalFor(host), again: true };
    const command = { type: 'prepare', transaction: this.#transaction, proposal } as const;
    const deadline = Math.max(this.plan.write.headers.deadline ?? 0, DEFAULT_DEADLINE);
    try {
      const reply = await this.#send(host, command, 'say how its servers stand', deadline);
      return { type: 'rechecked', host, findings: this.#findingsIn(host, reply) };
    } catch (error) {
      if (error instanceof HostRefusal)
        return { type: 'recheck-refused', host, fault: { message: error.message } };
      // A host that has shut down has stopped its servers.
      const hasLeft = (this.hosts.roster.get(host)?.presence ?? 'left') === 'left';
      return { type: 'rechecked', host, findings: hasLeft ? [] : undefined };
    }
  }

  update(host: string, server: string): Promise<TransactionEvent> {
    const deadline = this.plan.write.headers.deadline ?? DEFAULT_DEADLINE + this.#budgetOf(host, server);
    const command = { type: 'update', transaction: this.#transaction, server } as const;
    return this.#send(host, command, `update server ${server}`, deadline).then(
      ({ outcome = 'updated' }) => ({ type: 'updated', host, server, outcome }),
      (error: unknown) => ({ type: 'failed', host, server, reason: messageOf(error) }),
    );
  }

  /** A short deadline ends an update. It must not cut short the way back that follows. */
  revert(host: string, server: string): Promise<TransactionEvent> {
    const deadline = (this.plan.write.headers.deadline ?? DEFAULT_DEADLINE) + this.#budgetOf(host, server);
    const command = { type: 'revert', transaction: this.#transaction, server } as const;
    return this.#send(host, command, `roll back server ${server}`, deadline).then(
      () => ({ type: 'reverted', host, server }),
      (error: unknown) => {
        const later = error instanceof Disconnected ? ' It takes the verdict when it is back.' : '';
        return { type: 'revert-failed', host, server, reason: messageOf(error) + later };
      },
    );
  }

  stage(host: string): Promise<TransactionEvent> {
    return this.#send(host, { type: 'stage', transaction: this.#transaction }, 'stage its host file').then(
      () => ({ type: 'staged', host }),
      (error: unknown) => refusal(host, error),
    );
  }

  /** A host that holds the change for an earlier master has had no part in it under this one. */
  abortAll(): Promise<Reply>[] {
    const command = { type: 'abort', transaction: this.#transaction } as const;
    const told = new Set([...this.participants.hosts, ...(this.#reachesAll ? this.hosts.names() : [])]);
    return [...told].map((host) => this.#send(host, command, 'let go of the change'));
  }

  get #reachesAll(): boolean {
    return this.plan.draft.changes.length > 0 || this.plan.draft.actions.length > 0;
  }

  #findingsIn(host: string, { servers = [] }: Reply): Finding[] {
    return servers.map(({ name, group, down, budget, past, failure }) => {
      this.#budgets.set(`${host}/${name}`, budget);
      return { host, server: name, group, down, past, failure };
    });
  }

  #budgetOf(host: string, server: string): number {
    return this.#budgets.get(`${host}/${server}`) ?? 0;
  }

  /** Nothing is sent again after the verdict, which a host that returns finds in its welcome. */
  #send(
    host: string,
    command: Command,
    task: string,
    deadline = this.plan.write.headers.deadline,
  ): Promise<Reply> {
    const reply = this.hosts.send(host, command, { deadline, persists: this.isUndecided });
    return this.plan.write.activity.wait(`host ${host} to ${task}`, reply, host);
  }
}

function refusal(host: string, error: unknown): TransactionEvent {
  if (!(error instanceof HostRefusal)) return { type: 'disconnected', host };
  return { type: 'refused', host, fault: { message: error.message, step: error.step } };
}
