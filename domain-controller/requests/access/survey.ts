import type { ActiveScope } from '../../../shared/activities.ts';
import { CREDENTIAL } from '../../../shared/access/classifications.ts';
import { wordOf } from '../../../shared/access/policy.ts';
import { changeAt, type Marks, type Terrain } from '../../../shared/access/rights.ts';
import { DOMAIN } from '../../../shared/definitions/domain.ts';
import { STANDALONE } from '../../../shared/definitions/standalone/server.ts';
import { declarationAt, type Declaration, hasWildcard, isWildcard } from '../../../shared/engine/places.ts';
import { Refusal } from '../../../shared/errors.ts';
import { type Address, formatAddress, hostOf, serverOf } from '../../../shared/model/address.ts';
import type { ValueDefinition } from '../../../shared/model/definition.ts';
import { type Resource, resourceAt } from '../../../shared/model/resource.ts';
import type { Caller } from '../../../shared/model/scope.ts';
import { HOLDER } from '../../../shared/standalone/names.ts';
import { field, isObject, type Value } from '../../../shared/values/value.ts';
import { answer } from '../../subsystems/answer.ts';
import { RUNTIME, runsOnWildFly } from '../../subsystems/profile.ts';
import { groupsReached } from '../../transaction/reach.ts';

/** No role has a group of this name. */
const UNKNOWN = '';
const SHARED_BY_GROUPS = ['server-group', 'deployment', 'deployment-overlay', 'profile'];

/** What one request has found out about the domain, in order to be judged. `learn` comes before each question. */
export class Survey implements Terrain {
  readonly #groups = new Map<string, Map<string, string>>();
  readonly #descriptions = new Map<string, Value>();

  constructor(
    readonly tree: Resource,
    private readonly scope: ActiveScope,
  ) {}

  get isStandalone(): boolean {
    return resourceAt(this.tree, HOLDER) !== undefined;
  }

  /** Finds out in which group the server at an address is. */
  async learnGroup(address: Address): Promise<void> {
    const [host] = serverAt(address) ?? [];
    if (host === undefined || this.#groups.has(host)) return;
    const { hosts, knownHosts } = this.scope;
    const reported = knownHosts?.list().find(({ name }) => name === host)?.servers ?? [];
    const parameters = { 'child-type': 'server-config' };
    const read = { name: 'read-children-resources', address: address.slice(0, 1), parameters, headers: {} };
    const configs = hosts?.names().includes(host) ? (await hosts.execute(host, read)).result : undefined;
    const groups = isObject(configs)
      ? Object.entries(configs).map(([name, config]) => [name, wordOf(field(config, 'group'))] as const)
      : reported.map(({ name, group }) => [name, group] as const);
    this.#groups.set(host, new Map(groups));
  }

  /** Takes a step as done that puts a server into a group. An `add` moves none that is there. */
  place(address: Address, group: Value, isNew: boolean): void {
    const [host = '', server = ''] = serverAt(address) ?? [];
    const groups = this.#groups.get(host);
    if (!isNew || !groups?.has(server)) groups?.set(server, wordOf(group));
  }

  /** Asks WildFly what it holds to be sensitive, where it answers for an address. Rejects where it cannot say. */
  async learnDescription(address: Address): Promise<void> {
    const key = formatAddress(address);
    if (!this.mayBeWildFlys(address) || hasWildcard(address) || this.#descriptions.has(key)) return;
    const question = {
      name: 'read-resource-description',
      address,
      parameters: { operations: true },
      headers: {},
    };
    this.#descriptions.set(key, (await answer(this.tree, question, this.scope)).result ?? null);
  }

  mayBeWildFlys(address: Address): boolean {
    const { adminServers, machine } = this.scope;
    const isInServer = serverOf(address) !== undefined;
    const [[type, name] = [], below] = address.slice(isInServer ? 2 : 1);
    if (type === 'subsystem' && name === RUNTIME) return false;
    if (!isInServer) {
      const [top, profile = ''] = address[0] ?? [];
      if (top !== 'profile' || type !== 'subsystem' || !adminServers) return false;
      return isWildcard(profile) || runsOnWildFly(this.tree, profile, machine);
    }
    // Reeve reads a server's logs itself, also while that is down.
    if (type === 'subsystem') return name !== 'logging' || (below !== undefined && below[0] !== 'log-file');
    return below !== undefined && (type === 'deployment' || type === 'core-service');
  }

  descriptionAt(address: Address): Value {
    return this.#descriptions.get(formatAddress(address)) ?? null;
  }

  declarationAt(address: Address): Declaration | undefined {
    const isServersOwn = this.isStandalone && !['host', 'profile'].includes(address[0]?.[0] ?? '');
    try {
      return declarationAt(isServersOwn ? STANDALONE : DOMAIN, address);
    } catch (error) {
      if (error instanceof Refusal) return undefined;
      throw error;
    }
  }

  groupsAt(address: Address, tree = this.tree): readonly string[] | undefined {
    const change = changeAt(address);
    if (change !== undefined) {
      const groups = this.scope.rollouts?.list().find(({ id }) => id === change)?.groups ?? [];
      return groups.length > 0 ? groups.map(({ plan }) => plan.name) : [UNKNOWN];
    }
    const [host, server = ''] = serverAt(address) ?? [];
    if (host !== undefined) return [this.#groups.get(host)?.get(server) ?? UNKNOWN];
    const [type = '', name = ''] = address[0] ?? [];
    if (!SHARED_BY_GROUPS.includes(type) || isWildcard(name)) return undefined;
    return [...groupsReached(tree, [{ address, attributes: null }])];
  }

  isOwn(address: Address): boolean {
    const id = changeAt(address);
    if (id === undefined) return false;
    const { activities, rollouts, caller } = this.scope;
    const starter = activities?.list().find((activity) => activity.id === id)?.subject.caller;
    if (starter) return isSame(starter, caller);
    return rollouts?.list().find((rollout) => rollout.id === id)?.user === caller.user;
  }

  isReadOnly(id: string | undefined): boolean {
    return this.scope.activities?.list().find((each) => each.id === id)?.subject.readOnly === true;
  }

  marksAt(address: Address, attribute?: string): Marks {
    const description = this.descriptionAt(address);
    if (attribute === undefined) return marksIn(description);
    const { sensitivities } = marksIn(field(field(description, 'attributes'), attribute));
    const declared = this.declarationAt(address)?.definition.attributes ?? {};
    const isSecret = Object.hasOwn(declared, attribute) && holdsSecret(declared[attribute]);
    return { sensitivities: [...sensitivities, ...(isSecret ? [CREDENTIAL] : [])], applications: [] };
  }

  /** The same, where the domain is as a request's earlier steps leave it. */
  on(tree: Resource): Terrain {
    return {
      groupsAt: (address) => this.groupsAt(address, tree),
      isOwn: (address) => this.isOwn(address),
      marksAt: (address, attribute) => this.marksAt(address, attribute),
    };
  }
}

/** The `access-constraints` in WildFly's description of a resource, an attribute or an operation. */
export function marksIn(description: Value): Marks {
  const keys = (kind: string): string[] => {
    const named = field(field(description, 'access-constraints'), kind);
    return Object.entries(isObject(named) ? named : {}).map(([name, constraint]) =>
      `${wordOf(field(constraint, 'type'))}/${name}`.toLowerCase(),
    );
  };
  return { sensitivities: keys('sensitive'), applications: keys('application') };
}

function serverAt(address: Address): [host: string, server: string] | undefined {
  const [host, [type, server = ''] = []] = [hostOf(address), address[1]];
  const isServer = type === 'server' || type === 'server-config';
  return host !== undefined && isServer && !isWildcard(host) && !isWildcard(server)
    ? [host, server]
    : undefined;
}

function holdsSecret(definition: ValueDefinition | undefined): boolean {
  if (!definition) return false;
  const { sensitive, items, fields = {} } = definition;
  return sensitive === true || [items, ...Object.values(fields)].some(holdsSecret);
}

function isSame(a: Caller, b: Caller): boolean {
  return a.user === b.user && a.realm === b.realm;
}
