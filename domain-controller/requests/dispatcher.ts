import type { Logger } from 'pino';
import { RoleAuthority } from '../../shared/access/role-authority.ts';
import type { ActiveScope, Activities, Activity, Subject } from '../../shared/activities.ts';
import { messageOf, Refusal } from '../../shared/errors.ts';
import type { Management, Progress, Start } from '../../shared/management/management.ts';
import { OperationError } from '../../shared/model/operation.ts';
import type { Caller, Scope } from '../../shared/model/scope.ts';
import type { Audit } from '../../shared/security/audit.ts';
import type { Balancers } from '../../shared/topology/balancer.ts';
import type { Value, ValueObject } from '../../shared/values/value.ts';
import { DryRuns } from '../dry-run/dry-runs.ts';
import { DRY, questionIn, withoutDryHeader } from '../dry-run/question.ts';
import type { HostRegistry } from '../hosts/registry.ts';
import { MASTER_ONLY } from '../store/replica-store.ts';
import type { Store } from '../store/store.ts';
import { presumeKinds } from '../subsystems/kinds.ts';
import type { Coordinator } from '../transaction/coordinator.ts';
import { refuseRoleless } from './access/guard.ts';
import { failure } from './failures.ts';
import { readHeaders } from './headers.ts';
import { Request } from './request.ts';
import { withReloadRequired, withWarnings } from './response.ts';
import { kindOfStep, leavesOf, parseSteps } from './steps.ts';

export interface DispatcherOptions extends Pick<
  Scope,
  'machine' | 'controller' | 'content' | 'file' | 'control' | 'adminServers' | 'tokens'
> {
  readonly ready?: Promise<void>;
  readonly store: Store;
  readonly hosts: HostRegistry;
  readonly balancers?: Balancers;
  readonly coordinator: Coordinator;
  readonly activities: Activities;
  readonly audit?: Audit;
  readonly log: Logger;
}

/** Answers the requests of a management port. Reads and runtime operations wait for no write. */
export class Dispatcher implements Management {
  readonly #parts: DispatcherOptions & { readonly authority: RoleAuthority };
  readonly #dryRuns: DryRuns;
  #unanswered = 0;

  constructor(private readonly options: DispatcherOptions) {
    const authority = new RoleAuthority({ ...options, isMaster: options.controller.master });
    this.#parts = { ...options, authority };
    this.#dryRuns = new DryRuns(this.#parts);
  }

  get isAnswering(): boolean {
    return this.#unanswered > 0;
  }

  async execute(
    value: Value,
    caller: Caller,
    onProgress?: (progress: Progress) => void,
    onStart?: (start: Start) => void,
  ): Promise<ValueObject> {
    await this.options.ready;
    this.#unanswered++;
    const response = await this.#respond(value, caller, onProgress, onStart).finally(
      () => this.#unanswered--,
    );
    return this.options.control?.state() === 'reload-required' ? withReloadRequired(response) : response;
  }

  async #respond(
    value: Value,
    caller: Caller,
    onProgress?: (progress: Progress) => void,
    onStart?: (start: Start) => void,
  ): Promise<ValueObject> {
    const { store, machine, controller, adminServers, activities, log } = this.options;
    let activity: Activity | undefined;
    const begin = (subject: Pick<Subject, 'name' | 'address'>, readOnly: boolean): Activity => {
      activity = activities.begin({ name: subject.name, address: subject.address, caller, readOnly });
      onStart?.({ id: activity.id, host: controller.hostName, readOnly });
      return activity;
    };
    try {
      const given = parseSteps(value);
      refuseRoleless(given, caller, this.#parts.authority);
      const question = questionIn(given);
      if (question) {
        const dry = begin({ name: DRY, address: [] }, true);
        return await this.#dryRuns.respond(question, this.#scopeOf(dry), dry);
      }
      const root = withoutDryHeader(given);
      const { tree } = store.current();
      const headers = readHeaders(root, tree);
      const operations = leavesOf(root).map(({ operation }) => operation);
      presumeKinds(tree, operations, { machine, adminServers });
      const readOnly = leavesOf(root).every((step) => kindOfStep(step) === 'read');
      const real = begin(root.operation, readOnly);
      const scope = this.#scopeOf(real, headers.deadline);
      const request = new Request({ request: root, headers, scope, activity: real, onProgress }, this.#parts);
      return withWarnings(await request.respond(), headers.warnings);
    } catch (error) {
      if (error instanceof Refusal) return failure(error.message);
      log.error({ err: error }, 'An operation has failed through a fault in Reeve.');
      return failure(`The operation has failed through a fault in Reeve: ${messageOf(error)}`);
    } finally {
      activity?.end();
    }
  }

  #scopeOf(activity: Activity, deadline?: number): ActiveScope {
    const { hosts, machine, controller, content, file, control, activities, adminServers } = this.options;
    return {
      caller: activity.subject.caller,
      machine,
      controller,
      content,
      file,
      control,
      activities,
      activity,
      adminServers,
      tokens: this.options.tokens,
      rollouts: this.options.coordinator.rollouts,
      knownHosts: controller.master ? hosts.roster : undefined,
      hosts: hosts.accessFor(activity, deadline),
    };
  }

  async addContent(bytes: AsyncIterable<Uint8Array>, caller: Caller): Promise<string> {
    this.#parts.authority.require(caller, 'upload');
    if (!this.options.controller.master) throw new OperationError(MASTER_ONLY);
    return this.options.content.add(bytes);
  }
}
