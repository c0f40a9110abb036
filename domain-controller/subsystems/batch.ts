import type { ActiveScope } from '../../shared/activities.ts';
import { hasWildcard } from '../../shared/engine/places.ts';
import { operationValue } from '../../shared/engine/request.ts';
import type { Action, Answer, Operation } from '../../shared/model/operation.ts';
import { childrenOf, resource, type Resource, withResource } from '../../shared/model/resource.ts';
import { withIncludes } from '../../shared/spec/includes.ts';
import { isWrite, type Step, StepFailure } from '../requests/steps.ts';
import {
  allSubsystems,
  groupsOn,
  notInProfile,
  ownSubsystems,
  runsOnWildFly,
  subsystemAddress,
  targetOf,
} from './profile.ts';
import { describes } from './reads.ts';
import { tryOut } from './trial.ts';

/** Every server has Elytron for its management endpoint, so a running one cannot be rid of it. */
const ELYTRON = 'elytron';

/** These come with their subsystem, whether or not WildFly answers for the profile. */
const EXTENSIONS = new Map([
  ['datasources', 'org.jboss.as.connector'],
  ['logging', 'org.jboss.as.logging'],
  ['naming', 'org.jboss.as.naming'],
  ['undertow', 'org.wildfly.extension.undertow'],
  [ELYTRON, 'org.wildfly.extension.elytron'],
]);

/**
 * The steps of one draft that are WildFly's. They may be valid only together, and only with what the
 * other steps add, so they are put off and reach each profile's server as one composite.
 */
export class SubsystemBatch {
  readonly answers = new Map<Step, Answer>();
  #waiting: Step[] = [];
  readonly #forServers = new Map<Step, Operation>();
  /** The profiles whose subsystems have changed in a way that no operation tells a server. */
  readonly #unbridged = new Set<string>();

  constructor(
    private readonly base: Resource,
    private readonly scope: ActiveScope,
  ) {}

  /** Puts a step off if it is WildFly's. */
  takes(step: Step, domain: Resource): boolean {
    const { name, address } = step.operation;
    const target = this.scope.adminServers && targetOf(step.operation);
    if (!target || !runsOnWildFly(domain, target.profile, this.scope.machine)) return false;
    if (hasWildcard(isWrite(step) ? address : address.slice(0, 2))) return false;
    if (target.subsystem === ELYTRON && address.length === 2 && name === 'remove') return false;
    const isAdded = [...this.#waiting, step].some(
      (each) => addedBy(each) === target.subsystem && profileOf(each) === target.profile,
    );
    if (
      !isAdded &&
      !ownSubsystems(domain, target.profile).has(target.subsystem) &&
      !describes(step.operation)
    )
      throw new StepFailure(step, notInProfile(domain, target).message);
    if (isWrite(step)) this.scope.guard?.checkWrite(step.operation, domain);
    this.#waiting.push(step);
    return true;
  }

  /** Whether a step that is not WildFly's could see, copy or remove what the waiting ones change. */
  mustPrecede(step: Step): boolean {
    const { name, address } = step.operation;
    if (address.length === 0) return !isWrite(step) || name === 'revert' || name === 'apply';
    return address[0]?.[0] === 'profile' && name !== 'add';
  }

  /** Is told of each step that is not WildFly's. */
  notice(before: Resource, after: Resource): void {
    if (!this.scope.adminServers || childrenOf(before, 'profile') === childrenOf(after, 'profile')) return;
    for (const profile of childrenOf(after, 'profile').keys()) {
      const [old, next] = [allSubsystems(before, profile), allSubsystems(after, profile)];
      if (old.size !== next.size || [...old].some(([name, own]) => next.get(name) !== own))
        this.#unbridged.add(profile);
    }
  }

  /** Has WildFly run the waiting steps. */
  async applyTo(given: Resource): Promise<Resource> {
    const { base, scope } = this;
    const waiting = this.#waiting.splice(0);
    if (!scope.adminServers || waiting.length === 0) return given;
    const domain = waiting.reduce(withExtension, given);
    let result = domain;
    for (const profile of profilesToAsk(domain, waiting)) {
      const included = withIncludes(domain, 'profile', profile);
      const [first, ...others] = waiting.filter((step) => included.includes(profileOf(step)));
      if (!first) continue;
      const verdict = await tryOut(
        { profile, steps: [first, ...others], base, domain },
        scope.adminServers,
        scope,
      );
      const own = waiting.filter((step) => profileOf(step) === profile);
      if (own.length > 0) result = withSubsystemsOf(verdict.domain, profile, result);
      for (const step of own) this.answers.set(step, verdict.answers.get(step) ?? {});
      for (const [step, operation] of verdict.forServers) this.#forServers.set(step, operation);
    }
    // Servers get the operations in the order of the request.
    for (const step of waiting) {
      const operation = this.#forServers.get(step);
      if (operation && this.#forServers.delete(step)) this.#forServers.set(step, operation);
    }
    return result;
  }

  /** Each operation, for each group that runs its subsystem. */
  forwards(domain: Resource): Action[] {
    return [...this.#forServers].flatMap(([step, operation]) =>
      [...groupsOn(domain, profileOf(step))]
        .filter(([, profile]) => !this.#unbridged.has(profile))
        .map(([group]): Action => ({ type: 'forward', group, operation: operationValue(operation) })),
    );
  }
}

/** A removal may take away what an including profile needs. */
function profilesToAsk(domain: Resource, steps: readonly Step[]): Set<string> {
  const losing = steps.filter(({ operation }) => operation.name === 'remove').map(profileOf);
  const including = [...childrenOf(domain, 'profile').keys()].filter((profile) =>
    withIncludes(domain, 'profile', profile).some((each) => losing.includes(each)),
  );
  return new Set([...steps.map(profileOf), ...including]);
}

function withSubsystemsOf(source: Resource, profile: string, domain: Resource): Resource {
  const [old, next] = [ownSubsystems(domain, profile), ownSubsystems(source, profile)];
  return [...new Set([...old.keys(), ...next.keys()])]
    .filter((name) => old.get(name) !== next.get(name))
    .reduce((tree, name) => withResource(tree, subsystemAddress(profile, name), next.get(name)), domain);
}

function withExtension(domain: Resource, step: Step): Resource {
  const module = EXTENSIONS.get(addedBy(step) ?? '');
  if (module === undefined || childrenOf(domain, 'extension').has(module)) return domain;
  return withResource(domain, [['extension', module]], resource());
}

function addedBy({ operation: { name, address } }: Step): string | undefined {
  return name === 'add' && address.length === 2 ? address[1]?.[1] : undefined;
}

function profileOf({ operation }: Step): string {
  return operation.address[0]?.[1] ?? '';
}
