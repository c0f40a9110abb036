import type { Activity } from '../../shared/activities.ts';
import { DOMAIN } from '../../shared/definitions/domain.ts';
import { kindOf } from '../../shared/engine/engine.ts';
import { type Command, HostRefusal, type Proposal, type Reply } from '../../shared/link/commands.ts';
import { serverOf } from '../../shared/model/address.ts';
import { changesBetween } from '../../shared/model/changes.ts';
import type { HostAccess } from '../../shared/model/scope.ts';
import { unlessAborted } from '../../shared/signals.ts';
import type { Delivery, HostRegistry } from '../hosts/registry.ts';
import type { Assumption } from './assumptions.ts';

/** From this version on, a host says what a change would do to its servers. */
const FORECASTS = 3;

/** The hosts as one request of a dry run reaches them. They are sent previews and reads, and nothing else. */
export class Previews {
  readonly #replies = new Map<string, Promise<Reply>>();

  constructor(
    private readonly hosts: HostRegistry,
    private readonly assumption: Assumption,
  ) {}

  forecasts(host: string): boolean {
    return (this.hosts.roster.get(host)?.protocol ?? FORECASTS) >= FORECASTS;
  }

  /** A host is asked about the change once, however many want its reply. */
  send(host: string, command: Command, delivery?: Delivery): Promise<Reply> {
    if (command.type !== 'preview') throw new Error(`A dry run has tried to send ${command.type}.`);
    const reply = this.#replies.get(host) ?? this.#preview(host, command.proposal, delivery);
    this.#replies.set(host, reply);
    return reply;
  }

  /** A host's own model is read as the earlier requests would have left it, and its servers as they run. */
  accessFor(activity: Activity, deadline?: number): HostAccess {
    const direct = this.hosts.accessFor(activity, deadline);
    return {
      names: () => direct.names(),
      execute: async (host, operation) => {
        if (kindOf(DOMAIN, operation) !== 'read')
          throw new Error(`A dry run has tried to send ${operation.name}.`);
        const isAssumed = this.assumption.hostSteps.has(host) && serverOf(operation.address) === undefined;
        if (!isAssumed || !this.forecasts(host)) return direct.execute(host, operation);
        const { caller } = activity.subject;
        const proposal = { caller, changes: [], actions: [], steps: [operation], mayRestart: false };
        const { answers } = await unlessAborted(this.#preview(host, proposal, { deadline }), activity.signal);
        return answers?.[0] ?? {};
      },
    };
  }

  #preview(host: string, proposal: Proposal, delivery?: Delivery): Promise<Reply> {
    const { committed, tree, hostSteps } = this.assumption;
    const assumed = { changes: changesBetween(committed, tree), steps: hostSteps.get(host) ?? [] };
    if (this.forecasts(host))
      return this.hosts.send(host, { type: 'preview', proposal: { ...proposal, assumed } }, delivery);

    // An older host can still refuse, if it is sent all as one change.
    const changes = [...assumed.changes, ...proposal.changes];
    const whole = { ...proposal, changes, steps: [...assumed.steps, ...proposal.steps] };
    return this.hosts.send(host, { type: 'preview', proposal: whole }, delivery).catch((error: unknown) => {
      if (!(error instanceof HostRefusal) || error.step === undefined) throw error;
      throw new HostRefusal(error.message, error.step - assumed.steps.length);
    });
  }
}
