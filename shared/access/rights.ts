// What a set of roles allows. Nothing here does I/O.
import { type Address, hostOf } from '../model/address.ts';
import { isWildcard } from '../engine/places.ts';
import {
  applicationsAt,
  type Aspect,
  isApplication,
  requires,
  sensitivitiesAt,
  sensitivitiesOf,
} from './classifications.ts';
import { isSuperUser } from './membership.ts';
import { type Policy, type Role, roleNamed, type StandardRole } from './policy.ts';

/** `operate` changes what runs, and `configure` what is stored. */
export type Effect = 'address' | 'read' | 'operate' | 'configure';

/** One thing that an operation does. */
export interface Need {
  readonly effect: Effect;
  readonly address: Address;
  readonly attribute?: string;
  /** Beside those of the address and the attribute. */
  readonly sensitivities?: readonly string[];
  /** A Deployer may do it, wherever it is. */
  readonly isForApplications?: boolean;
  /** It shows all that lies below the address, and cannot be filtered. */
  readonly isWhole?: boolean;
  /** Only these roles may, and not when they are scoped. */
  readonly reservedTo?: readonly StandardRole[];
  /** Follows the operation's name in a refusal. */
  readonly reason?: string;
}

/** The classifications that a declaration or WildFly's description gives. */
export interface Marks {
  readonly sensitivities: readonly string[];
  readonly applications: readonly string[];
}

/** What must be known of the domain to judge a need. */
export interface Terrain {
  /** The groups that a resource serves. Undefined for one that belongs to a whole host or to the domain. */
  groupsAt(address: Address): readonly string[] | undefined;
  /** Whether it is an operation or a rollout that the caller has started. */
  isOwn(address: Address): boolean;
  marksAt(address: Address, attribute?: string): Marks;
}

type Standing = 'inside' | 'outside' | 'hidden';

const CHANGES: Readonly<Record<StandardRole, readonly Effect[]>> = {
  Monitor: [],
  Operator: ['operate'],
  Maintainer: ['operate', 'configure'],
  Deployer: ['operate', 'configure'],
  Administrator: ['operate', 'configure'],
  Auditor: [],
  SuperUser: ['operate', 'configure'],
};
const SEES_SENSITIVE: readonly StandardRole[] = ['Administrator', 'Auditor', 'SuperUser'];
/** They answer for the audit log, so an Administrator cannot hand them out. */
export const OVERSEERS: readonly StandardRole[] = ['Auditor', 'SuperUser'];

export class Rights {
  readonly #inForce: readonly Role[];

  constructor(
    readonly roles: readonly Role[],
    readonly policy: Policy,
  ) {
    this.#inForce = policy.rejectsSeveral && roles.length > 1 ? [] : roles;
  }

  get isUnlimited(): boolean {
    return this.#inForce.some(isSuperUser);
  }

  get isNone(): boolean {
    return this.#inForce.length === 0;
  }

  /** Whether some groups or hosts are hidden from it. */
  get isScoped(): boolean {
    return this.#inForce.every(({ scope }) => scope);
  }

  get dependsOnGroups(): boolean {
    return this.#inForce.some(({ scope }) => scope?.type === 'server-group');
  }

  /** One role must allow the whole of a need: a scope is never lent to another role. */
  allow(need: Need, terrain: Terrain): boolean {
    return this.isUnlimited || this.#inForce.some((role) => this.#grants(role, need, terrain));
  }

  #grants(role: Role, need: Need, terrain: Terrain): boolean {
    const { effect, address, attribute, reservedTo } = need;
    const standing = standingOf(role, address, terrain);
    const namesAllServers =
      address.at(-1)?.[0] === 'host-connection' &&
      attribute === 'servers' &&
      role.scope?.type === 'server-group';
    if (standing === 'hidden' || (standing === 'outside' && (need.isWhole || namesAllServers))) return false;
    if (reservedTo && (role.scope || !reservedTo.includes(role.base))) return false;
    const base = standing === 'inside' ? role.base : 'Monitor';

    const marks = terrain.marksAt(address);
    const ofResource = [...sensitivitiesAt(address), ...marks.sensitivities];
    const ofAttribute =
      attribute === undefined
        ? []
        : [...sensitivitiesOf(address, attribute), ...terrain.marksAt(address, attribute).sensitivities];
    const all = [...ofResource, ...ofAttribute, ...(need.sensitivities ?? [])];
    const isBarred = (keys: readonly string[], aspect: Aspect): boolean =>
      !SEES_SENSITIVE.includes(base) && keys.some((key) => requires(this.policy, key, aspect));

    if (isBarred(ofResource, 'addressable')) return false;
    if (effect === 'address') return true;
    if (address.some(([type, name]) => type === 'access' && name === 'audit'))
      return OVERSEERS.includes(base);
    if (effect === 'read') return !isBarred(all, 'read');
    if (!CHANGES[base].includes(effect) || isBarred(all, 'write') || this.#mapsOverseer(address))
      return false;
    if (base !== 'Deployer' || need.isForApplications) return true;
    return [...applicationsAt(address), ...marks.applications].some((key) => isApplication(this.policy, key));
  }

  #mapsOverseer(address: Address): boolean {
    const name = address.find(([type]) => type === 'role-mapping')?.[1];
    const role = name === undefined ? undefined : roleNamed(this.policy, name);
    return role !== undefined && OVERSEERS.includes(role.base);
  }
}

/** Outside its scope a role reads as a Monitor does. */
function standingOf({ scope }: Role, address: Address, terrain: Terrain): Standing {
  if (!scope || terrain.isOwn(address)) return 'inside';
  if (scope.type === 'host') {
    const host = hostOf(address);
    const named = host ?? address.find(([type]) => type === 'host-connection')?.[1];
    if (named === undefined || isWildcard(named)) return 'outside';
    if (!scope.names.includes(named)) return 'hidden';
    return host === undefined ? 'outside' : 'inside';
  }
  const groups = terrain.groupsAt(address);
  if (!groups) return 'outside';
  const own = groups.filter((group) => scope.names.includes(group));
  if (own.length === groups.length) return 'inside';
  // A rollout tells of all its groups' servers, with their output.
  return own.length === 0 || changeAt(address) !== undefined ? 'hidden' : 'outside';
}

/** The id of the rollout or the active operation that an address names. */
export function changeAt(address: Address): string | undefined {
  const [type, id] = address.at(-1) ?? [];
  const isOfController = address[hostOf(address) === undefined ? 0 : 1]?.[0] === 'core-service';
  return isOfController && (type === 'rollout' || type === 'active-operation') ? id : undefined;
}
