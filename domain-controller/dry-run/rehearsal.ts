import type { Logger } from 'pino';
import type { RoleAuthority } from '../../shared/access/role-authority.ts';
import type { ActiveScope, Activities, Activity } from '../../shared/activities.ts';
import { formatAddress } from '../../shared/model/address.ts';
import type { Answer } from '../../shared/model/operation.ts';
import type { Resource } from '../../shared/model/resource.ts';
import { unlessAborted } from '../../shared/signals.ts';
import type { ValueObject } from '../../shared/values/value.ts';
import { readHeaders } from '../requests/headers.ts';
import { Request } from '../requests/request.ts';
import { withWarnings } from '../requests/response.ts';
import { isWrite, leavesOf, type Step } from '../requests/steps.ts';
import type { Store } from '../store/store.ts';
import { answer } from '../subsystems/answer.ts';
import { presumeKinds } from '../subsystems/kinds.ts';
import type { Coordinator } from '../transaction/coordinator.ts';
import { type Plan, planOn, type Write } from '../transaction/planning.ts';
import { checkProtocols } from '../transaction/protocols.ts';
import type { Conclusion } from '../transaction/run.ts';
import type { Assumption } from './assumptions.ts';
import { withDivertedPaths } from './diverted-paths.ts';
import { type Around, conclusionOf, outlookOn } from './outlook.ts';
import { Previews } from './previews.ts';
import { reportOn } from './report.ts';
import { UnsentContent } from './unsent-content.ts';
import { waitsOf } from './waits.ts';
import { actsAtOnce, checkWithheld } from './withholding.ts';

export interface RehearsalParts extends Around {
  readonly store: Pick<Store, 'current' | 'check'>;
  readonly coordinator: Coordinator;
  readonly authority: RoleAuthority;
  readonly activities: Activities;
  readonly log: Logger;
}

/** One request of a dry run. It takes a real request's way, up to where that would have an effect. */
export class Rehearsal {
  /** What later requests build on. Absent unless this one has changed something. */
  next?: Assumption;
  #change: ValueObject = {};
  readonly #withheld: string[] = [];
  readonly #content: UnsentContent;
  readonly #previews: Previews;

  constructor(
    private readonly parts: RehearsalParts,
    private readonly assumption: Assumption,
    private readonly real: ActiveScope,
    private readonly activity: Activity,
  ) {
    this.#content = new UnsentContent(real.content, assumption.unsent);
    this.#previews = new Previews(parts.hosts, assumption);
  }

  /** Empty for a read. */
  get report(): ValueObject {
    return { ...this.#change, ...(this.#withheld.length > 0 && { 'not-sent': this.#withheld }) };
  }

  async respond(request: Step): Promise<ValueObject> {
    const { activity, parts } = this;
    const { tree } = this.assumption;
    const headers = readHeaders(request, tree);
    const hosts = this.#previews.accessFor(activity, headers.deadline);
    const adminServers = this.real.adminServers && withDivertedPaths(this.real.adminServers);
    const scope = { ...this.real, content: this.#content, hosts, adminServers };
    const operations = leavesOf(request).map(({ operation }) => operation);
    presumeKinds(tree, operations, scope);
    const dry = {
      run: (write: Write) => unlessAborted(this.#foresee(write), activity.signal),
      answer: (step: Step) => this.#answer(step, this.next?.tree ?? tree, scope),
    };
    const store = { current: () => ({ ...parts.store.current(), tree }) };
    const given = { request, headers, scope, activity };
    const rehearsed = new Request(given, { ...parts, store, dry });
    const response = await rehearsed.respond();
    const { changes } = this.#change;
    if (changes) this.#change = { ...this.#change, changes: rehearsed.guard.differences(changes) };
    return withWarnings(response, headers.warnings);
  }

  async #answer(step: Step, tree: Resource, scope: ActiveScope): Promise<Answer> {
    const { operation } = step;
    if (!actsAtOnce(step)) return answer(tree, operation, scope);
    const hosts = new Previews(this.parts.hosts, this.next ?? this.assumption).accessFor(this.activity);
    await checkWithheld(tree, operation, { ...scope, hosts });
    this.#withheld.push(`${formatAddress(operation.address)}:${operation.name}`);
    return {};
  }

  async #foresee(write: Write): Promise<Conclusion> {
    const { store, hosts, activities } = this.parts;
    const plan = await planOn(write, this.assumption.tree, this.#previews);
    checkProtocols(plan, hosts.roster);
    if (plan.draft.changes.length > 0) await store.check(plan.draft.tree);
    const outlook = await outlookOn(plan, this.parts, this.#previews);
    if (!outlook.cause) {
      const waits = waitsOf(plan, activities, hosts.roster);
      this.#change = reportOn(outlook, waits, this.#content.pretended);
      this.next = this.#after(plan);
    }
    return conclusionOf(outlook);
  }

  #after({ draft, hostSteps: own }: Plan): Assumption {
    const hostSteps = new Map(this.assumption.hostSteps);
    for (const [host, steps] of own) {
      const writes = steps.filter(isWrite).map(({ operation }) => operation);
      if (writes.length > 0) hostSteps.set(host, [...(hostSteps.get(host) ?? []), ...writes]);
    }
    return { ...this.assumption, tree: draft.tree, hostSteps, unsent: this.#content.hashes };
  }
}
