import { needsOfChange } from '../../../shared/access/change-needs.ts';
import { denial } from '../../../shared/access/denial.ts';
import { FILES } from '../../../shared/access/needs.ts';
import { changesOsUser, isDecisiveProperty, OS_USER, steersOsUser } from '../../../shared/access/os-user.ts';
import type { Role } from '../../../shared/access/policy.ts';
import type { Need, Rights, Terrain } from '../../../shared/access/rights.ts';
import type { RoleAuthority } from '../../../shared/access/role-authority.ts';
import { runningAs } from '../../../shared/access/run-as.ts';
import { type ActiveScope, Cancelled } from '../../../shared/activities.ts';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { STANDALONE } from '../../../shared/definitions/standalone/server.ts';
import { noSuchResource } from '../../../shared/engine/errors.ts';
import { hasWildcard } from '../../../shared/engine/places.ts';
import { Refusal } from '../../../shared/errors.ts';
import { formatAddress, hostOf } from '../../../shared/model/address.ts';
import type { Operation } from '../../../shared/model/operation.ts';
import type { Resource } from '../../../shared/model/resource.ts';
import type { Caller, Starter, WriteGuard } from '../../../shared/model/scope.ts';
import { isGlobalRead } from '../../../shared/operations/server-relay/reach.ts';
import { Denied } from '../../../shared/security/authority.ts';
import { serverIn } from '../../../shared/standalone/projection.ts';
import { field, type Value, type ValueObject } from '../../../shared/values/value.ts';
import { isWrite, leavesOf, type Step, StepFailure } from '../steps.ts';
import { Censor } from './censor.ts';
import { demandsOf, uncarried } from './demands.ts';
import { withRights } from './disclosure.ts';
import { Survey } from './survey.ts';

/**
 * Stands between one request and the domain. Every step is admitted before the first is run, every write
 * again whenever it is drafted, and the response is filtered. Hosts are trusted with none of this, so it
 * holds for those of any version. Roles are looked up each time: one that is taken away stops a commit.
 */
export class Guard implements WriteGuard, Starter {
  readonly #survey: Survey;
  readonly #censor: Censor;

  /** Throws where the header `roles` asks for more than the caller has. */
  constructor(
    private readonly authority: RoleAuthority,
    private readonly root: Step,
    private readonly scope: ActiveScope,
    tree: Resource,
  ) {
    this.#survey = new Survey(tree, scope);
    this.#censor = new Censor(this.#rights(), this.#survey);
  }

  get roles(): readonly Role[] {
    return this.#censor.rights.roles;
  }

  /** Gives the first that is refused. */
  async admitAll(steps: readonly Step[]): Promise<StepFailure | undefined> {
    if (this.#rights().isUnlimited) return undefined;
    for (const step of steps) {
      try {
        await this.#admit(step.operation);
      } catch (error) {
        if (!(error instanceof Refusal) || error instanceof Cancelled) throw error;
        return new StepFailure(step, error.message);
      }
    }
    return undefined;
  }

  async #admit(step: Operation): Promise<void> {
    const rights = this.#rights();
    const operation = uncarried(step);
    const { name, address, parameters } = operation;
    if (name === 'whoami' && address.length === 0) return;
    const survey = this.#survey;
    // Each match is judged by its own address, once it is known.
    if (hasWildcard(address) && isGlobalRead(name) && !rights.isNone) return;

    if (rights.dependsOnGroups) await survey.learnGroup(address);
    const isOnConfig = address.length === 2 && address[1]?.[0] === 'server-config';
    if (isOnConfig && name === 'add') survey.place(address, field(parameters, 'group'), true);
    this.#requireAddress(operation, rights, survey);
    await survey.learnDescription(address);
    this.#require(operation, rights, survey);
    if (isOnConfig && name === 'write-attribute' && parameters.name === 'group') {
      survey.place(address, field(parameters, 'value'), false);
      this.#require(operation, rights, survey);
    }
    if (isWrite({ operation: step }) && steersOsUser(operation, survey.tree))
      this.#requireOsUser(operation, rights);
  }

  /** A draft sees no step on a host's own file, and is not made again for a token that has ended. */
  confirm(): void {
    const rights = this.#rights();
    if (rights.isUnlimited) return;
    for (const { operation } of leavesOf(this.root).filter(isWrite)) {
      if (rights.isNone || hostOf(operation.address) !== undefined)
        this.#require(uncarried(operation), rights, this.#survey);
    }
  }

  checkWrite(step: Operation, tree: Resource): void {
    const rights = this.#rights();
    if (!rights.isUnlimited) this.#require(uncarried(step), rights, this.#survey.on(tree));
  }

  checkChange(step: Operation, before: Resource, after: Resource): void {
    const rights = this.#rights();
    if (rights.isUnlimited) return;
    const needs = this.#survey.isStandalone
      ? needsOfChange(STANDALONE, serverIn(before), serverIn(after))
      : needsOfChange(DOMAIN, before, after);
    const [old, next] = [this.#survey.on(before), this.#survey.on(after)];
    const lacking = needs.find((need) => !rights.allow(need, old) || !rights.allow(need, next));
    if (!lacking) {
      const isDecisive = needs.some(({ address }) => isDecisiveProperty(address, after));
      if (isDecisive || changesOsUser(before, after)) this.#requireOsUser(uncarried(step), rights);
      return;
    }
    const isNameable = rights.allow({ effect: 'address', address: lacking.address }, old);
    const subject = isNameable ? subjectOf(lacking) : 'what is hidden from it';
    const reason = lacking === FILES ? READS_FILES : `, which reaches ${subject}`;
    throw denial(this.scope.caller.user, rights, `run ${titleOf(uncarried(step))}${reason}`);
  }

  async filter(response: ValueObject): Promise<ValueObject> {
    const { rights } = this.#censor;
    const shown = rights.isUnlimited ? response : await this.#censor.response(this.root, response);
    return withRights(this.root, shown, { rights, survey: this.#survey, caller: this.scope.caller });
  }

  /** The entries of a difference that the caller may see. */
  differences(entries: Value): Value {
    return this.#censor.rights.isUnlimited ? entries : this.#censor.differences(entries);
  }

  #rights(): Rights {
    const { caller } = this.scope;
    return runningAs(field(this.root.operation.headers, 'roles'), caller, this.authority.rightsOf(caller));
  }

  #require(operation: Operation, rights: Rights, terrain: Terrain): void {
    this.#requireAddress(operation, rights, terrain);
    const lacking = demandsOf(operation, this.#survey).find((need) => !rights.allow(need, terrain));
    if (!lacking) return;
    const detail = lacking.attribute === undefined ? '' : ` for '${lacking.attribute}'`;
    const reason = lacking === FILES ? READS_FILES : lacking.reason;
    const what = `run ${titleOf(operation)}${reason ?? detail}`;
    throw denial(this.scope.caller.user, rights, what);
  }

  #requireOsUser(operation: Operation, rights: Rights): void {
    if (rights.allow(OS_USER, this.#survey)) return;
    const what = `run ${titleOf(operation)}, which decides as which OS user a program runs`;
    throw denial(this.scope.caller.user, rights, what);
  }

  /** The answer is that for a resource which is not there, so only the audit log learns the truth. */
  #requireAddress(operation: Operation, rights: Rights, terrain: Terrain): void {
    const { address } = operation;
    const { caller } = this.scope;
    if (rights.isNone) throw denial(caller.user, rights, `run ${titleOf(operation)}`);
    if (rights.allow({ effect: 'address', address }, terrain)) return;
    const { message } = denial(caller.user, rights, `address ${formatAddress(address)}`);
    this.authority.refused(caller, titleOf(operation), new Denied(message));
    throw noSuchResource(address, '');
  }
}

/** Comes first, so that no complaint about a request tells a stranger anything. */
export function refuseRoleless({ operation }: Step, caller: Caller, authority: RoleAuthority): void {
  const rights = authority.rightsOf(caller);
  if (!rights.isNone) return;
  const asked = uncarried(operation);
  const asksWho =
    asked.name === 'whoami' && Object.keys(operation.headers).every((name) => name !== 'rollout-plan');
  if (!asksWho) throw denial(caller.user, rights, `run ${titleOf(asked)}`);
}

const READS_FILES = ', which reads a file or a URL by its name';

function titleOf({ address, name }: Operation): string {
  return `${formatAddress(address)}:${name}`;
}

function subjectOf({ address, attribute }: Need): string {
  return `${attribute === undefined ? '' : `'${attribute}' of `}${formatAddress(address)}`;
}
